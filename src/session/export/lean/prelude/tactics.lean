/-- Keeps an induction hypothesis from `grind`, which should see only the instances that are named. -/
def Assumed (claim : Prop) : Prop := claim
theorem Assumed.of {claim} (proof : claim) : Assumed claim := proof
theorem Assumed.use {claim} (proof : Assumed claim) : claim := proof

syntax "larger_step" : tactic
macro_rules | `(tactic| larger_step) => `(tactic| fail "the facts at hand are not seen to justify this step")
/-- A step that the facts at hand justify. -/
macro "small_step" : tactic =>
  `(tactic| first | with_reducible assumption | omega | grind +splitImp (splits := 60) | larger_step)
macro "by_definition" equation:term : tactic =>
  `(tactic| rw [$equation:term] <;> first | rfl | grind (splits := 60) | (repeat' split) <;> grind)
macro "measure_falls" : tactic =>
  `(tactic| all_goals first | decreasing_tactic | (simp only [Prod.lex_def]; small_step) | small_step)
macro "by_evaluation" : tactic => `(tactic| first | decide +kernel | (cbv <;> simp))
macro "case_by_case" : tactic =>
  `(tactic| (repeat' first | with_reducible apply And.intro | with_reducible intro _) <;> small_step)
