theorem size_natural (a : Array α) : 0 ≤ size a := by simp [size]
grind_pattern size_natural => size a
@[grind =] theorem size_empty : size (#[] : Array α) = 0 := rfl
@[grind =] theorem size_store (a : Array α) (i v) : size (store a i v) = size a := by
  unfold size store; split <;> simp
@[grind =] theorem size_allocate (n) (v : α) : size (allocate n v) = if n < 0 then 0 else n := by
  simp only [size, allocate, Array.size_replicate]; omega
@[grind =] theorem size_push (a : Array α) (v) : size (push a v) = size a + 1 := by simp [size, push]
theorem cell_outside (a : Array Int) (i) : select a i = if 0 ≤ i ∧ i < size a then select a i else 0 := by
  simp only [select, size, Array.getD_eq_getD_getElem?, show (default : Int) = 0 from rfl]; grind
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
theorem select_first [Inhabited α] (x : α) (xs) (i) :
    select (x :: xs).toArray i = if i = 0 then x else select xs.toArray (i - 1) := by
  simp only [select, Array.getD_eq_getD_getElem?, List.getElem?_toArray, List.getElem?_cons]
  rw [show (i - 1).toNat = i.toNat - 1 by omega]
  (repeat' split) <;> first | rfl | omega
theorem select_empty [Inhabited α] (i) : select (#[] : Array α) i = default := by simp [select]
theorem size_first (x : α) (xs) : size (x :: xs).toArray = size xs.toArray + 1 := by simp [size]

macro_rules | `(tactic| larger_step) => `(tactic| first
  | (simp only [select_first, select_empty, size_first, size_empty] at *; grind +splitImp (splits := 200))
  | grind +splitImp (splits := 60) [= cell_outside])
