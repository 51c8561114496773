theorem mod_range (x y : Int) : y = 0 ∨ 0 ≤ mod x y ∧ mod x y < abs y := by
  have := Int.emod_nonneg x (b := y)
  have := Int.emod_lt x (b := y)
  simp only [mod, abs]; omega
grind_pattern mod_range => mod x y
