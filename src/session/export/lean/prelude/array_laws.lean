theorem size_natural (a : Array α) : 0 ≤ size a := by simp [size]
grind_pattern size_natural => size a
@[grind =] theorem size_empty : size (#[] : Array α) = 0 := rfl
@[grind =] theorem size_store (a : Array α) (i v) : size (store a i v) = size a := by
  unfold size store; split <;> simp
@[grind =] theorem size_allocate (n) (v : α) : size (allocate n v) = if n < 0 then 0 else n := by
  simp only [size, allocate, Array.size_replicate]; omega
@[grind =] theorem size_push (a : Array α) (v) : size (push a v) = size a + 1 := by simp [size, push]
theorem select_outside (a : Array Int) (i) : i < 0 ∨ size a ≤ i → select a i = 0 := by
  unfold size select; split
  · intro; rfl
  · intro; rw [Array.getD, dif_neg (by omega)]; rfl
@[grind =] theorem select_store [Inhabited α] (a : Array α) (i v j) :
    select (store a i v) j = if i = j ∧ 0 ≤ i ∧ i < size a then v else select a j := by
  simp only [select, store, size, Array.getD_eq_getD_getElem?]; grind
@[grind =] theorem select_allocate [Inhabited α] (n) (v : α) (j) :
    select (allocate n v) j = if 0 ≤ j ∧ j < n then v else default := by
  simp only [select, allocate, Array.getD_eq_getD_getElem?]; grind
@[grind =] theorem select_push [Inhabited α] (a : Array α) (v j) :
    select (push a v) j = if j = size a then v else select a j := by
  simp only [select, push, size, Array.getD_eq_getD_getElem?]; grind
@[grind =] theorem default_int : (default : Int) = 0 := rfl
theorem same_cells [Inhabited α] (a b : Array α) :
    a = b ∨ size a ≠ size b ∨ ∃ i, 0 ≤ i ∧ i < size a ∧ select a i ≠ select b i := by
  apply Classical.byContradiction
  simp only [not_or, not_exists, not_and, Classical.not_not, size, select]
  intro ⟨differ, sizes, cells⟩
  refine differ (Array.ext (by omega) fun i _ _ => ?_)
  have := cells i (by omega) (by omega)
  simp only [Array.getD_eq_getD_getElem?] at this; grind
