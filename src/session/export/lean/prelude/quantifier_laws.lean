/-- `grind` does not ask whether a quantifier under `decide` holds, but under this it does. -/
noncomputable def truth (claim : Prop) : Bool := @decide claim (Classical.propDecidable claim)
theorem truth_is (claim : Prop) : truth claim = true ↔ claim := by simp [truth]
grind_pattern truth_is => truth claim
theorem as_truth (claim : Prop) [Decidable claim] : decide claim = truth claim := by simp [truth]
macro_rules | `(tactic| larger_step) => `(tactic| first
  | (simp only [as_truth] at *; grind +splitImp (splits := 60))
  | (and_intros <;> intros <;> grind +splitImp (splits := 100) (gen := 12)))
