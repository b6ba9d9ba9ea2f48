(* Polynomials of one variable just to the right of zero. *)

Inductive polynomial : (R -> R) -> Prop :=
| polynomial_zero f : (forall t, f t = 0) -> polynomial f
| polynomial_horner c g f : polynomial g -> (forall t, f t = c + t * g t) -> polynomial f.

Lemma polynomial_same f g : polynomial f -> (forall t, g t = f t) -> polynomial g.
Proof.
  intros [f' Hf | c h f' Hh Hf] E; [apply polynomial_zero | apply (polynomial_horner c h); trivial];
    intros t; rewrite E; apply Hf.
Qed.

Lemma polynomial_constant c : polynomial (fun _ => c).
Proof. apply (polynomial_horner c (fun _ => 0)); [apply polynomial_zero | ]; intros; ring. Qed.

Lemma polynomial_variable : polynomial (fun t => t).
Proof. apply (polynomial_horner 0 _ _ (polynomial_constant 1)); intros; ring. Qed.

Lemma polynomial_plus f g : polynomial f -> polynomial g -> polynomial (fun t => f t + g t).
Proof.
  intros Hf. revert g. induction Hf as [f E | c h f Hh IH E]; intros g Hg.
  - apply (polynomial_same g _ Hg). intros; rewrite E; ring.
  - destruct Hg as [g F | d k g Hk F].
    + apply (polynomial_horner c h _ Hh). intros; rewrite E, F; ring.
    + apply (polynomial_horner (c + d) _ _ (IH k Hk)). intros; rewrite E, F; ring.
Qed.

Lemma polynomial_scaled a f : polynomial f -> polynomial (fun t => a * f t).
Proof.
  induction 1 as [f E | c h f _ IH E];
    [apply polynomial_zero | apply (polynomial_horner (a * c) _ _ IH)]; intros; rewrite E; ring.
Qed.

Lemma polynomial_times f g : polynomial f -> polynomial g -> polynomial (fun t => f t * g t).
Proof.
  intros Hf Hg. induction Hf as [f E | c h f _ IH E].
  - apply polynomial_zero. intros; rewrite E; ring.
  - apply (polynomial_same (fun t => c * g t + t * (h t * g t))); [ | intros; rewrite E; ring].
    apply polynomial_plus; [exact (polynomial_scaled c g Hg) | ].
    apply (polynomial_horner 0 _ _ IH). intros; ring.
Qed.

Lemma polynomial_opposite f : polynomial f -> polynomial (fun t => - f t).
Proof. intros H. apply (polynomial_same _ _ (polynomial_scaled (-1) f H)). intros; ring. Qed.

Lemma polynomial_minus f g : polynomial f -> polynomial g -> polynomial (fun t => f t - g t).
Proof. intros Hf Hg. exact (polynomial_plus _ _ Hf (polynomial_opposite g Hg)). Qed.

Lemma polynomial_power f n : polynomial f -> polynomial (fun t => f t ^ n).
Proof. intros H. induction n; [exact (polynomial_constant 1) | exact (polynomial_times _ _ H IHn)]. Qed.

Ltac polynomial :=
  repeat lazymatch goal with
  | |- polynomial (fun _ => ?c) => exact (polynomial_constant c)
  | |- polynomial (fun t => t) => exact polynomial_variable
  | |- polynomial (fun t => @?f t + @?g t) => apply (polynomial_plus f g)
  | |- polynomial (fun t => @?f t - @?g t) => apply (polynomial_minus f g)
  | |- polynomial (fun t => @?f t * @?g t) => apply (polynomial_times f g)
  | |- polynomial (fun t => - @?f t) => apply (polynomial_opposite f)
  | |- polynomial (fun t => @?f t ^ ?n) => apply (polynomial_power f n)
  end.

Lemma polynomial_bounded f : polynomial f -> exists m, 0 < m /\ forall t, 0 < t < 1 -> - m <= f t.
Proof.
  induction 1 as [f E | c g f _ [m [Hm B]] E].
  - exists 1. split; [ | intros; rewrite E]; lra.
  - exists (c * c + 1 + m). split; [nra | ]. intros t Ht. rewrite E. specialize (B t Ht).
    assert (- m <= t * g t) by nra. nra.
Qed.

Definition near (P : R -> Prop) := exists d, 0 < d /\ forall t, 0 < t < d -> P t.

Lemma near_both (P Q : R -> Prop) : near P -> near Q -> near (fun t => P t /\ Q t).
Proof.
  intros [d [Hd HP]] [e [He HQ]]. exists (Rmin d e). split; [now apply Rmin_pos | ].
  intros t Ht. pose proof (Rmin_l d e). pose proof (Rmin_r d e). split; [apply HP | apply HQ]; lra.
Qed.

Lemma near_always (P : R -> Prop) : (forall t, 0 < t < 1 -> P t) -> near P.
Proof. intros H. exists 1. split; [lra | exact H]. Qed.

Lemma near_weaker (P Q : R -> Prop) : (forall t, 0 < t -> P t -> Q t) -> near P -> near Q.
Proof. intros H [d [Hd HP]]. exists d. split; [exact Hd | ]. intros t Ht. apply H; [lra | auto]. Qed.

Lemma near_somewhere (P : R -> Prop) : near P -> exists t, P t.
Proof. intros [d [Hd HP]]. exists (d / 2). apply HP. lra. Qed.

Lemma near_positive f : polynomial f -> 0 < f 0 -> near (fun t => 0 < f t).
Proof.
  intros [f' E | c g f' Hg E]; rewrite E; intros Hc; [lra | ].
  destruct (polynomial_bounded g Hg) as [m [Hm B]].
  assert (Hd : c / (c + m) * (c + m) = c) by (field; lra).
  exists (c / (c + m)). split; [nra | ]. intros t Ht. rewrite E.
  assert (t * (c + m) < c) by nra. assert (- m <= g t) by (apply B; nra). nra.
Qed.

Lemma limit_nonnegative f : polynomial f -> (forall t, 0 < t < 1 -> 0 <= f t) -> 0 <= f 0.
Proof.
  intros Hf H. destruct (Rle_or_lt 0 (f 0)) as [ | N]; [assumption | ].
  assert (L : near (fun t => 0 < - f t)) by (apply near_positive; [now apply polynomial_opposite | lra]).
  destruct (near_somewhere _ (near_both _ _ L (near_always _ H))). lra.
Qed.

(* A multiplier that is not the zero polynomial cancels, even where it vanishes. *)
Lemma cancel_by_continuity s p value :
  polynomial s -> polynomial p -> 0 < s 1 -> p 0 = value ->
  (forall t, 0 < t < 1 -> 0 <= s t /\ 0 <= s t * p t) -> 0 <= value.
Proof.
  intros Hs Hp. induction Hs as [s E | c g s Hg IH E]; intros Hone Hvalue H.
  - rewrite E in Hone. lra.
  - destruct (Req_dec c 0) as [-> | Hc].
    + apply IH; [rewrite E in Hone; lra | exact Hvalue | ].
      intros t Ht. specialize (H t Ht). rewrite E in H. nra.
    + pose proof (polynomial_horner c g s Hg E) as Hs.
      assert (A : 0 <= s 0) by (apply limit_nonnegative; [exact Hs | apply H]).
      assert (B : 0 <= s 0 * p 0).
      { apply (limit_nonnegative _ (polynomial_times s p Hs Hp)), H. }
      rewrite E, Hvalue in *. assert (0 < c) by lra. nra.
Qed.

Definition toward a x t := (1 - t) * x + t * a.

Lemma toward_start a x : toward a x 0 = x.
Proof. unfold toward. ring. Qed.

Lemma toward_end a x : toward a x 1 = a.
Proof. unfold toward. ring. Qed.

(* The sign of a Laurent polynomial is that of its lowest term. *)
Lemma near_laurent h a b e :
  polynomial h -> 0 < h 0 -> (forall t, t <> 0 -> e t = h t * t ^ a / t ^ b) -> near (fun t => 0 < e t).
Proof.
  intros Hh H0 E. apply (near_weaker (fun t => 0 < h t)); [ | now apply near_positive].
  intros t Ht H. rewrite E by lra.
  apply Rdiv_lt_0_compat; [apply Rmult_lt_0_compat | ]; auto using pow_lt.
Qed.

Lemma near_nonnegative e : near (fun t => 0 < e t) -> near (fun t => 0 <= e t).
Proof. apply near_weaker. intros; lra. Qed.

Lemma near_below a b : near (fun t => 0 < b t - a t) -> near (fun t => a t < b t).
Proof. apply near_weaker. intros; lra. Qed.
