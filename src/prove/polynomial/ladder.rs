//! The order in which relaxations are tried: several hierarchies side by side, cheapest first.

use super::engine::WIDE_SLOWDOWN;
use super::multiplier::{base_multiplier, fitted_multiplier};
use super::rung::{Kind, Rung};
use crate::check::Goal;
use crate::exact::Polynomial;
use crate::lang::Method;
use crate::prove::{BadQuestion, Search};
use crate::relax::Obstacle;
use crate::relax::lasserre::{Aim, Plan, Products, Sparsity, least_order};
use crate::relax::layout::Size;
use crate::relax::monomials::count;
use crate::solve::sdp::{Cone, Precision};

/// Before a relaxation this slow, what is known so far is proved and more points are searched.
pub const SLOW_SECONDS: f64 = 0.2;
/// So many quick relaxations may fail before more points are searched.
pub const PATIENCE: usize = 4;
/// No hierarchy goes more than this many steps above its first.
const MAX_STEPS: u32 = 14;
/// With fewer variables, sparsity saves too little to be worth a weaker relaxation.
const SPARSE_VARIABLES: usize = 8;
/// Term sparsity is looked at once a relaxation is estimated at this many seconds.
const TERM_SPARSE_SECONDS: f64 = 0.3;
/// With more inequalities than this, their pairs are tried before all their products.
const FEW_INEQUALITIES: usize = 5;
/// The highest k for which −p²ᵏ is tried, and the factor by which each k waits longer for its turn.
const MAX_STENGLE_POWER: u8 = 3;
const STENGLE_DELAY: f64 = 10.0;
/// A dense relaxation takes at least this long for each entry of its Schur complement.
const DENSE_SECONDS: f64 = 1e-8;
/// A relaxation this cheap goes to double-double at once, rather than after others had their turn.
const TRIVIAL_SECONDS: f64 = 0.004;

/// One hierarchy.
#[derive(Clone, Debug, PartialEq)]
struct Family {
    products: Products,
    sparsity: Sparsity,
    kind: Kind,
}

enum Entry {
    /// A step of a hierarchy, not yet laid out.
    Step(Family, u32),
    Ready(Box<Rung>),
}

pub struct Ladder<'a> {
    search: &'a Search,
    goal: &'a Goal,
    aim: Aim,
    cone: Cone,
    /// If set, the only order.
    order: Option<u32>,
    is_auto: bool,
    /// Entries with their estimated seconds, or with a lower bound on those.
    queue: Vec<(f64, Entry)>,
    /// What tells apart the relaxations that were queued.
    seen: Vec<(Kind, Size, Option<Polynomial>)>,
    /// Relaxations estimated at more seconds are left out, in silence.
    limit: f64,
}

/// The cone of a method's Gram matrices.
pub fn cone_of(method: Method) -> Cone {
    match method {
        Method::Dsos => Cone::DiagonallyDominant,
        Method::Sdsos => Cone::ScaledDiagonallyDominant,
        _ => Cone::Semidefinite,
    }
}

/// The name under which the ladder answers.
pub fn method_name(search: &Search) -> &'static str {
    match search.options().method {
        Method::Auto => Method::Lasserre.name(),
        method => method.name(),
    }
}

/// Refuses an `order` at which some polynomial of the goal would not take part.
pub fn check_order(goal: &Goal, order: Option<u32>) -> Result<(), BadQuestion> {
    let least = least_order(&goal.polynomial, &goal.set);
    match order {
        Some(order) if order < least => Err(BadQuestion(format!(
            "order {order} holds polynomials up to degree {}; this problem needs order {least} or more",
            2 * order
        ))),
        _ => Ok(()),
    }
}

impl<'a> Ladder<'a> {
    /// The ladder that the question's `method` and `order` ask for.
    pub fn as_asked(search: &'a Search, goal: &'a Goal, aim: Aim) -> Self {
        Self::new(
            search,
            goal,
            aim,
            search.options().method,
            search.options().order,
            f64::INFINITY,
        )
    }

    pub fn new(
        search: &'a Search,
        goal: &'a Goal,
        aim: Aim,
        method: Method,
        order: Option<u32>,
        limit: f64,
    ) -> Self {
        // With a given order the bound that is reported must be that of the plain relaxation.
        let is_auto = method == Method::Auto && (order.is_none() || aim == Aim::Identity);
        let cone = cone_of(method);
        let mut ladder = Self {
            search,
            goal,
            aim,
            cone,
            order,
            is_auto,
            queue: Vec::new(),
            seen: Vec::new(),
            limit,
        };
        let is_sparse = goal.variables >= SPARSE_VARIABLES
            && (is_auto || method == Method::Auto && goal.variables > 30);
        let sparsity = if is_sparse {
            Sparsity::Correlative
        } else {
            Sparsity::Dense
        };
        ladder.queue.push((
            0.0,
            Entry::Step(
                Family {
                    products: Products::Single,
                    sparsity,
                    kind: Kind::Plain,
                },
                0,
            ),
        ));
        ladder
    }

    /// The hierarchies that join the first, once that is laid out.
    fn companions(&self, first: &Family, cliques: usize) -> Vec<Family> {
        let with = |products: Products, kind: Kind| Family {
            products,
            kind,
            ..first.clone()
        };
        let inequalities = self.goal.set.inequalities.len();
        let rich = match inequalities {
            0 => Products::Single,
            _ if inequalities <= FEW_INEQUALITIES || self.goal.set.is_sign_cone() => Products::All,
            _ => Products::Pairs,
        };
        let mut families = Vec::new();
        if self.is_auto {
            families.extend((inequalities > 1).then(|| with(Products::All, Kind::Plain)));
            families.extend((rich == Products::Pairs).then(|| with(Products::Pairs, Kind::Plain)));
            families.extend((cliques > 1).then(|| Family {
                sparsity: Sparsity::Dense,
                ..first.clone()
            }));
            families.push(with(rich.clone(), Kind::Multiplied));
            families.push(Family {
                sparsity: Sparsity::Dense,
                ..with(rich, Kind::Refutation)
            });
        } else if self.cone != Cone::Semidefinite && self.order.is_none() {
            families.push(with(Products::Single, Kind::Multiplied));
        }
        families
    }

    fn plan(&self, family: &Family, step: u32) -> Option<Plan> {
        let Goal {
            polynomial, set, ..
        } = self.goal;
        let mut plan = Plan {
            products: family.products.clone(),
            sparsity: family.sparsity,
            cone: self.cone,
            ..Plan::at(0)
        };
        let least = least_order(polynomial, set);
        if family.kind == Kind::Multiplied {
            let choose = if self.is_auto {
                fitted_multiplier
            } else {
                base_multiplier
            };
            let base = choose(self.goal, self.aim == Aim::Bound);
            let degree = polynomial.degree() + base.degree() * (step + 1);
            let terms = count(base.term_count(), step + 1);
            plan.order = self.order.unwrap_or(least.max(degree.div_ceil(2)));
            let fits = base.degree() > 0
                && degree <= 2 * plan.order
                && terms * polynomial.term_count() as f64 <= 2e6;
            plan.multiplier = Some(fits.then(|| base.pow(step + 1))?);
            return Some(plan);
        }
        // Without constraints the Newton polytope fixes the basis, whatever the order.
        let has_more = self.order.is_none() && (family.kind.is_indirect() || !set.is_whole_space());
        let least = match family.kind {
            Kind::Stengle(power) => least.max(u32::from(power) * polynomial.degree()),
            _ => least,
        };
        plan.order = self.order.unwrap_or(least + step);
        (plan.order >= least && (step == 0 || has_more)).then_some(plan)
    }

    fn lay_out(&mut self, family: Family, step: u32, floor: f64) {
        let Some(plan) = self.plan(&family, step).filter(|_| step <= MAX_STEPS) else {
            return;
        };
        let aim = if family.kind.is_indirect() {
            Aim::Identity
        } else {
            self.aim
        };
        let goal = family.kind.goal(self.goal, self.search);
        let laid_out = goal.and_then(|goal| self.search.lay_out(&goal, &plan, aim, None));
        let size = laid_out.as_ref().ok().map(|relaxation| relaxation.size);
        let seconds = size.map_or(f64::INFINITY, |size| size.seconds);
        let is_first = floor == 0.0;
        let is_costly =
            seconds > TERM_SPARSE_SECONDS && self.is_auto && family.sparsity != Sparsity::Term;
        if is_costly && !family.kind.is_indirect() {
            self.lay_out_by_terms(family.kind, &plan, seconds);
        }
        match laid_out {
            // Forms on a cone get the same bases at every order, and products may add nothing.
            Ok(relaxation)
                if self
                    .seen
                    .contains(&(family.kind, relaxation.size, plan.multiplier.clone())) =>
            {
                self.queue
                    .push((floor * 1.5, Entry::Step(family, step + 1)));
            }
            Ok(relaxation) => {
                self.seen
                    .push((family.kind, relaxation.size, plan.multiplier.clone()));
                let precision = if seconds <= TRIVIAL_SECONDS {
                    Precision::DoubleDouble
                } else {
                    Precision::Double
                };
                let cost = seconds.max(floor);
                self.queue.push((
                    cost,
                    Entry::Ready(Box::new(Rung {
                        kind: family.kind,
                        relaxation,
                        precision,
                    })),
                ));
                if is_first {
                    let cliques = size.map_or(1, |size| size.cliques);
                    let companions = self.companions(&family, cliques);
                    // Laying out a dense relaxation in many variables is itself slow, so it waits.
                    let dense = DENSE_SECONDS * count(self.goal.variables, 2 * plan.order).powi(2);
                    for companion in companions {
                        let is_denser = companion.sparsity != family.sparsity
                            || companion.kind == Kind::Multiplied;
                        let floor = if is_denser && cliques > 1 {
                            dense.min(self.search.seconds_left())
                        } else {
                            0.0
                        };
                        self.queue
                            .push((floor.max(cost * 1.1 + 1e-5), Entry::Step(companion, 0)));
                    }
                }
                self.queue
                    .push((cost * 1.5 + 2e-5, Entry::Step(family, step + 1)));
            }
            Err(obstacle @ Obstacle::TooLarge(_)) if self.limit.is_infinite() => {
                let kind = family.kind.label();
                self.search.attempt(format!("{kind}{plan}: {obstacle}"));
                if is_first {
                    self.search.advise("use fewer variables or a lower degree, or a larger `timeout`; `method = sdsos` is cheaper, and so is `method = spectral` on spheres");
                }
            }
            Err(_) => {}
        }
    }

    /// Queues the term-sparse form of a costly plan, if it is much cheaper.
    fn lay_out_by_terms(&mut self, kind: Kind, plan: &Plan, seconds: f64) {
        let plan = Plan {
            sparsity: Sparsity::Term,
            ..plan.clone()
        };
        if let Ok(relaxation) = self.search.lay_out(self.goal, &plan, self.aim, None)
            && relaxation.size.seconds < seconds / 5.0
        {
            let cost = relaxation.size.seconds;
            self.queue.push((
                cost,
                Entry::Ready(Box::new(Rung {
                    kind,
                    relaxation,
                    precision: Precision::Double,
                })),
            ));
        }
    }

    /// Queues a rung that double precision could not decide, for double-double when its turn comes.
    pub fn retry(&mut self, rung: Rung) {
        let size = rung.relaxation.size;
        let can = self.search.can_widen(
            &rung.relaxation.plan,
            self.search.affordable_precision(&size),
        );
        if rung.precision == Precision::Double
            && can
            && size.seconds * WIDE_SLOWDOWN <= 4.0 * self.limit
        {
            let rung = Rung {
                precision: Precision::DoubleDouble,
                ..rung
            };
            self.queue.push((
                (size.seconds * 4.0).min(self.limit),
                Entry::Ready(Box::new(rung)),
            ));
        }
    }

    /// Says that the polynomial has a zero on the set. Refutation cannot work then, and Stengle's
    /// hierarchies take its place.
    pub fn expect_zeros(&mut self) {
        if let Some(place) = self.add_stengle() {
            self.queue.remove(place);
        }
    }

    /// Queues Stengle's hierarchies beside that of refutation, and returns the place of the latter.
    /// Their identities are long, so they wait for the others.
    pub fn add_stengle(&mut self) -> Option<usize> {
        let mut steps = self.queue.iter().enumerate();
        let (place, floor, family) = steps.find_map(|(place, (floor, entry))| match entry {
            Entry::Step(family, _) if family.kind == Kind::Refutation => {
                Some((place, *floor, family.clone()))
            }
            _ => None,
        })?;
        for power in 1..=MAX_STENGLE_POWER {
            let family = Family {
                kind: Kind::Stengle(power),
                ..family.clone()
            };
            let floor = floor * STENGLE_DELAY.powi(power.into());
            self.queue.push((floor, Entry::Step(family, 0)));
        }
        Some(place)
    }
}

impl Iterator for Ladder<'_> {
    type Item = Rung;

    fn next(&mut self) -> Option<Rung> {
        while !self.search.control.should_stop() {
            let cheapest = (0..self.queue.len())
                .min_by(|&a, &b| self.queue[a].0.total_cmp(&self.queue[b].0))?;
            match self.queue.remove(cheapest) {
                (seconds, _) if seconds > self.limit => break,
                (floor, Entry::Step(family, step)) => self.lay_out(family, step, floor),
                (_, Entry::Ready(rung)) => return Some(*rung),
            }
        }
        None
    }
}
