(* Signs from identities. *)

Lemma positive_as b a : a = b -> 0 < b -> 0 < a.
Proof. lra. Qed.

Lemma nonnegative_as b a : a = b -> 0 <= b -> 0 <= a.
Proof. lra. Qed.

Lemma ordered_as c a b : b - a = c -> 0 <= c -> a <= b.
Proof. lra. Qed.

Lemma impossible : 0 <= -1 -> False.
Proof. lra. Qed.

Lemma strictly_ordered_as c a b : b - a = c -> 0 < c -> a < b.
Proof. lra. Qed.

Lemma by_identity d b a : d * a = b -> 0 < d -> 0 <= b -> 0 <= a.
Proof. nra. Qed.

Lemma by_margin d m b a : d * a = m + b -> 0 < d -> 0 < m -> 0 <= b -> 0 < a.
Proof. nra. Qed.

Lemma by_refutation q p : q = - p -> (0 <= q -> 0 <= -1) -> 0 < p.
Proof. lra. Qed.

Lemma cancel_positive s p : 0 < s -> 0 <= s * p -> 0 <= p.
Proof. nra. Qed.

Lemma cancel_with_margin s p : 0 <= s -> 0 < s * p -> 0 < p.
Proof. nra. Qed.

Lemma times_zero q h : h = 0 -> 0 <= q * h.
Proof. nra. Qed.

(* Sums and products of squares, hypotheses, whole numbers and multiples of equations. *)
Ltac nonnegative :=
  repeat match goal with
  | H : 0 <= ?a |- 0 <= ?a => exact H
  | H : ?h = 0 |- 0 <= ?q * ?h => exact (times_zero q h H)
  | |- 0 <= ?q ^ 2 => exact (pow2_ge_0 q)
  | |- 0 <= _ + _ => apply Rplus_le_le_0_compat
  | |- 0 <= _ * _ => apply Rmult_le_pos
  | |- 0 <= IZR _ => apply IZR_le; discriminate
  end.

Ltac positive := apply IZR_lt; reflexivity.
