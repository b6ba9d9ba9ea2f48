(* Ranges of irrational constants. *)

Lemma root_range r l u : 0 <= l -> 0 <= u -> l * l <= r <= u * u -> l <= sqrt r <= u.
Proof.
  intros Hl Hu Hr. rewrite <- (sqrt_square l Hl), <- (sqrt_square u Hu).
  split; apply sqrt_le_1_alt; lra.
Qed.

Lemma scaled_range a a1 a2 b l u :
  a1 <= a <= a2 -> l <= a1 * b <= u -> l <= a2 * b <= u -> l <= a * b <= u.
Proof. intros. destruct (Rle_or_lt 0 b); nra. Qed.

Lemma product_range a a1 a2 b b1 b2 l u :
  a1 <= a <= a2 -> b1 <= b <= b2 ->
  l <= b1 * a1 <= u -> l <= b2 * a1 <= u -> l <= b1 * a2 <= u -> l <= b2 * a2 <= u ->
  l <= a * b <= u.
Proof.
  intros. apply (scaled_range a a1 a2); trivial;
    rewrite Rmult_comm; apply (scaled_range b b1 b2); trivial.
Qed.
