theorem product_sign (a b : Int) :
    (0 ≤ a → 0 ≤ b → 0 ≤ a * b) ∧ (a ≤ 0 → b ≤ 0 → 0 ≤ a * b) ∧
    (0 ≤ a → b ≤ 0 → a * b ≤ 0) ∧ (a ≤ 0 → 0 ≤ b → a * b ≤ 0) :=
  ⟨Int.mul_nonneg, Int.mul_nonneg_of_nonpos_of_nonpos,
   Int.mul_nonpos_of_nonneg_of_nonpos, Int.mul_nonpos_of_nonpos_of_nonneg⟩
theorem product_above (a b j k : Int) (_ : j ≤ a) (_ : k ≤ b) : j * b + k * a - j * k ≤ a * b := by
  have := Int.mul_nonneg (a := a - j) (b := b - k) (by omega) (by omega)
  grind
theorem product_size (a b : Int) :
    (1 ≤ a → 0 ≤ b → b ≤ a * b) ∧ (0 ≤ a → 1 ≤ b → a ≤ a * b) ∧ (2 ≤ a → 2 ≤ b → 2 * a + 2 * b - 4 ≤ a * b) := by
  have := product_above a b 1 0; have := product_above a b 0 1; have := product_above a b 2 2
  omega
theorem product_grows (a b c : Int) : a ≤ b → 0 ≤ c → a * c ≤ b * c := Int.mul_le_mul_of_nonneg_right
theorem product_grows' (a b c : Int) : a ≤ b → 0 ≤ c → c * a ≤ c * b := Int.mul_le_mul_of_nonneg_left
theorem product_zero (a b : Int) : a * b = 0 → a = 0 ∨ b = 0 := Int.mul_eq_zero.mp
theorem quotient_zero (a b : Int) : 0 ≤ a → a < b → a / b = 0 := Int.ediv_eq_zero_of_lt
theorem quotient_next (a b c : Int) (h : c ≠ 0) (next : a = b + c) : a / c = b / c + 1 := by
  rw [next, ← Int.add_mul_ediv_right b 1 h, Int.one_mul]
namespace Products
scoped grind_pattern product_zero => a * b where not_value a; not_value b
scoped grind_pattern quotient_zero => a / b where not_value b
scoped grind_pattern quotient_next => a / c, b / c where not_value c; a =/= b
scoped grind_pattern product_sign => a * b where not_value a; not_value b
scoped grind_pattern product_size => a * b where not_value a; not_value b
scoped grind_pattern product_grows => a * c, b * c where not_value a; not_value b; not_value c; a =/= b
scoped grind_pattern product_grows' => c * a, c * b where not_value a; not_value b; not_value c; a =/= b
end Products
macro_rules | `(tactic| larger_step) => `(tactic| open Rewind.Products in grind +splitImp (splits := 60))
