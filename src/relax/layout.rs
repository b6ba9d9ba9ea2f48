//! Which monomials each sum of squares gets: by degree, by the Newton polytope, by correlative
//! sparsity (Waki, Kim, Kojima and Muramatsu, 2006) and by term sparsity (Wang, Magron and
//! Lasserre, 2021). A layout is cheap, and tells the size of a relaxation before it is built.

use std::collections::{BTreeMap, BTreeSet};
use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashSet};

use super::Obstacle;
use super::chordal::Graph;
use super::ideal::{Ideal, Swelling};
use super::lasserre::{Plan, Products, Sparsity};
use super::monomials::{SignSymmetry, count, monomials};
use crate::check::functional::square_basis;
use crate::check::{Context, Set};
use crate::exact::{Constants, Monomial, Polynomial, Var};
use crate::solve::Control;

/// The most monomials in one basis, before it is split.
const MAX_BASIS: f64 = 50_000.0;
/// The most entries of Gram matrices, each counted once for every term of its product. One takes
/// some 200 bytes while the program is built.
const MAX_ENTRIES: f64 = 2e7;
/// The most products of inequalities.
const MAX_PRODUCTS: usize = 20_000;
/// Floating-point operations in a whole solve over those in one iteration, divided by their rate.
const SECONDS_PER_OPERATION: f64 = 20.0 / 4e10;

/// Variables that share their sums of squares, with the constraints that mention no others.
#[derive(Clone, Debug, Default)]
pub struct Clique {
    pub variables: Vec<Var>,
    pub inequalities: Vec<usize>,
    pub equalities: Vec<usize>,
}

#[derive(Clone, Debug)]
pub struct Square {
    pub constraints: Vec<usize>,
    pub product: Polynomial,
    pub basis: Vec<Monomial>,
    /// Squares of one group share most of their equations.
    group: usize,
}

pub struct Layout {
    pub cliques: Vec<Clique>,
    pub squares: Vec<Square>,
    pub symmetry: SignSymmetry,
    /// The degree of the identity.
    pub degree: u32,
}

/// What solving a relaxation will take.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Size {
    pub equations: usize,
    pub cliques: usize,
    pub largest_block: usize,
    pub bytes: f64,
    /// An estimate for double precision, from the size alone.
    pub seconds: f64,
}

impl std::fmt::Display for Size {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(
            f,
            "{} equations, largest block {}",
            self.equations, self.largest_block
        )
    }
}

impl Layout {
    /// `support` has every monomial of the left side. Bases are reduced by the equalities for which
    /// `reduces` holds.
    pub fn new(
        support: &Polynomial,
        set: &Set,
        reduces: &[bool],
        plan: &Plan,
        control: &Control,
    ) -> Result<Self, Obstacle> {
        let degree = (2 * plan.order).max(support.degree());
        let symmetry = SignSymmetry::of(set.inequalities.iter().chain([support]), &set.equalities);
        let cliques = cliques(support, set, plan.sparsity);
        // An identity between forms on a cone needs only its part of that degree.
        let is_form = |p: &Polynomial| p.is_form_of(p.degree());
        let homogeneous = set.equalities.is_empty()
            && set.inequalities.iter().chain([support]).all(is_form)
            && (set.is_sign_cone() || support.degree() + 1 >= degree);

        let reach = if homogeneous {
            support.degree()
        } else {
            degree
        };

        let mut squares = Vec::new();
        for (group, clique) in cliques.iter().enumerate() {
            let equalities = clique.equalities.iter().filter(|&&j| reduces[j]);
            let equalities: Vec<_> = equalities.map(|&j| (j, &set.equalities[j])).collect();
            let mut bases: BTreeMap<u32, Vec<Vec<Monomial>>> = BTreeMap::new();
            for constraints in products(&clique.inequalities, set, &plan.products, reach)? {
                Obstacle::unless_stopped(control)?;
                let used: u32 = constraints
                    .iter()
                    .map(|&i| set.inequalities[i].degree())
                    .sum();
                let half = reach
                    .checked_sub(used)
                    .filter(|room| !homogeneous || room % 2 == 0);
                let Some(half) = half.map(|room| room / 2) else {
                    continue;
                };
                if let std::collections::btree_map::Entry::Vacant(slot) = bases.entry(half) {
                    let basis = match set.is_whole_space() && cliques.len() == 1 {
                        true => newton_basis(support)?,
                        false => degree_basis(
                            &clique.variables,
                            half,
                            homogeneous,
                            &equalities,
                            control,
                        )?,
                    };
                    slot.insert(symmetry.split(basis));
                }
                let product = constraints
                    .iter()
                    .fold(Polynomial::one(), |p, &i| p * &set.inequalities[i]);
                for basis in &bases[&half] {
                    let (constraints, product) = (constraints.clone(), product.clone());
                    squares.push(Square {
                        constraints,
                        product,
                        basis: basis.clone(),
                        group,
                    });
                }
            }
        }
        if plan.sparsity == Sparsity::Term {
            squares = split_by_terms(squares, set.constraints().chain([support]), control)?;
        }
        Ok(Self {
            cliques,
            squares,
            symmetry,
            degree,
        })
    }

    pub fn size(&self) -> Result<Size, Obstacle> {
        let largest_block = self
            .squares
            .iter()
            .map(|square| square.basis.len())
            .max()
            .unwrap_or(0);
        let entries_of = |square: &Square| {
            (square.basis.len() as f64).powi(2) / 2.0 * square.product.term_count() as f64
        };
        let entries: f64 = self.squares.iter().map(entries_of).sum();
        if entries > MAX_ENTRIES {
            return Err(Obstacle::TooLarge(format!(
                "Gram matrices of side up to {largest_block}, with {entries:.1e} entries"
            )));
        }
        let mut groups: BTreeMap<usize, FxHashSet<u64>> = BTreeMap::new();
        let mut operations = 0.0;
        for square in &self.squares {
            let reached = groups.entry(square.group).or_default();
            let keys: Vec<u64> = square.basis.iter().map(key).collect();
            if let Some(shift) = square.product.monomials().next_back().map(key) {
                for (i, left) in keys.iter().enumerate() {
                    reached.extend(
                        keys[..=i]
                            .iter()
                            .map(|right| shift.wrapping_add(*left).wrapping_add(*right)),
                    );
                }
            }
            let side = keys.len() as f64;
            // The Schur complement is assembled at a small part of the speed of a matrix product.
            operations += 20.0 * entries_of(square) * side * side + 300.0 * side.powi(3) + 1e5;
        }
        let sides = groups.values().map(|reached| reached.len() as f64);
        operations += sides.clone().map(|side| side.powi(3) / 3.0).sum::<f64>();
        Ok(Size {
            equations: groups.values().flatten().collect::<FxHashSet<_>>().len(),
            cliques: self.cliques.len(),
            largest_block,
            bytes: 200.0 * entries + 8.0 * sides.map(|side| side * side).sum::<f64>(),
            seconds: operations * SECONDS_PER_OPERATION,
        })
    }
}

/// A hash that adds when monomials multiply.
fn key(monomial: &Monomial) -> u64 {
    let weight = |var: Var| fastrand::Rng::with_seed(FxBuildHasher.hash_one(var)).u64(..);
    monomial.powers().iter().fold(0, |sum, &(var, e)| {
        sum.wrapping_add(weight(var).wrapping_mul(e.into()))
    })
}

fn cliques(support: &Polynomial, set: &Set, sparsity: Sparsity) -> Vec<Clique> {
    let mentioned: BTreeSet<Var> = set
        .constraints()
        .chain([support])
        .flat_map(Polynomial::indeterminates)
        .collect();
    let mentioned = Vec::from_iter(mentioned);
    if sparsity == Sparsity::Dense || mentioned.is_empty() {
        let (inequalities, equalities) = (
            (0..set.inequalities.len()).collect(),
            (0..set.equalities.len()).collect(),
        );
        return vec![Clique {
            variables: mentioned,
            inequalities,
            equalities,
        }];
    }
    let vertex = |var: Var| mentioned.partition_point(|&other| other < var);
    let vertices = |p: &Polynomial| {
        p.indeterminates()
            .into_iter()
            .map(vertex)
            .collect::<Vec<_>>()
    };
    let mut graph = Graph::new(mentioned.len());
    for monomial in support.monomials() {
        graph.join(
            &monomial
                .powers()
                .iter()
                .map(|power| vertex(power.0))
                .collect::<Vec<_>>(),
        );
    }
    set.constraints()
        .for_each(|constraint| graph.join(&vertices(constraint)));

    let members = graph.cliques();
    let mut holders = vec![Vec::new(); mentioned.len()];
    let mut cliques = vec![Clique::default(); members.len()];
    for (k, member) in members.iter().enumerate() {
        cliques[k].variables = member.iter().map(|&v| mentioned[v]).collect();
        member.iter().for_each(|&v| holders[v].push(k));
    }
    for (index, constraint) in set.constraints().enumerate() {
        let needed = vertices(constraint);
        for &k in &holders[needed.first().copied().unwrap_or(0)] {
            match index.checked_sub(set.inequalities.len()) {
                _ if !needed.iter().all(|v| members[k].binary_search(v).is_ok()) => {}
                None => cliques[k].inequalities.push(index),
                Some(equality) => cliques[k].equalities.push(equality),
            }
        }
    }
    cliques
}

/// The products of the available inequalities that fit the degree, the empty one first.
fn products(
    available: &[usize],
    set: &Set,
    products: &Products,
    degree: u32,
) -> Result<Vec<Vec<usize>>, Obstacle> {
    let most = match products {
        Products::Single => 1,
        Products::Pairs => 2,
        Products::All => available.len(),
        Products::These(listed) => {
            let fits = |product: &&Vec<usize>| {
                !product.is_empty() && product.iter().all(|i| available.contains(i))
            };
            return Ok([Vec::new()]
                .into_iter()
                .chain(listed.iter().filter(fits).cloned())
                .collect());
        }
    };
    let mut all: Vec<(Vec<usize>, u32)> = vec![(Vec::new(), 0)];
    for &index in available
        .iter()
        .filter(|&&index| !set.inequalities[index].is_zero())
    {
        let own = set.inequalities[index].degree();
        for k in 0..if most == 1 { 1 } else { all.len() } {
            if all[k].0.len() < most && all[k].1 + own <= degree {
                all.push(([&all[k].0[..], &[index]].concat(), all[k].1 + own));
            }
        }
        if all.len() > MAX_PRODUCTS {
            return Err(Obstacle::TooLarge(format!(
                "more than {MAX_PRODUCTS} products of constraints"
            )));
        }
    }
    Ok(all.into_iter().map(|product| product.0).collect())
}

fn newton_basis(support: &Polynomial) -> Result<Vec<Monomial>, Obstacle> {
    /// With more variables than this, the polytope is not worth searching for a basis that fits.
    const MANY_VARIABLES: usize = 60;
    let variables = support.indeterminates().len();
    let side = count(variables, support.degree() / 2);
    if variables > MANY_VARIABLES && side > MAX_BASIS / 10.0 {
        return Err(Obstacle::TooLarge(format!(
            "a Gram matrix of side {side:.3e}"
        )));
    }
    square_basis(support, &Context::new(&Constants::default(), 0))
        .map_err(|_| Obstacle::TooLarge("a Newton polytope with too many monomials".into()))
}

/// The monomials of degree at most, or exactly, `half` that the equalities do not lower.
fn degree_basis(
    variables: &[Var],
    half: u32,
    exactly: bool,
    equalities: &[(usize, &Polynomial)],
    control: &Control,
) -> Result<Vec<Monomial>, Obstacle> {
    let side = count(variables.len(), half);
    if side > MAX_BASIS {
        return Err(Obstacle::TooLarge(format!(
            "a Gram matrix of side {side:.3e}"
        )));
    }
    let mut ideal = Ideal::new(Swelling::Round);
    ideal
        .extend(equalities, variables, half, None, control)
        .ok_or(Obstacle::Stopped)?;
    let mut basis = monomials(variables, if exactly { half } else { 0 }..=half);
    basis.retain(|monomial| !ideal.lowers(monomial));
    Ok(basis)
}

/// Joins two monomials of a basis only if their product reaches a term of the problem or a square,
/// and keeps the cliques of that graph.
fn split_by_terms<'a>(
    squares: Vec<Square>,
    problem: impl Iterator<Item = &'a Polynomial>,
    control: &Control,
) -> Result<Vec<Square>, Obstacle> {
    let mut wanted: FxHashSet<u64> = problem.flat_map(Polynomial::monomials).map(key).collect();
    wanted.extend(
        squares
            .iter()
            .flat_map(|square| &square.basis)
            .map(|m| key(m).wrapping_mul(2)),
    );
    let mut parts = Vec::new();
    for square in squares {
        let keys: Vec<u64> = square.basis.iter().map(key).collect();
        let shifts: Vec<u64> = square.product.monomials().map(key).collect();
        let mut graph = Graph::new(keys.len());
        let mut edges = 0.0;
        for (i, left) in keys.iter().enumerate() {
            Obstacle::unless_stopped(control)?;
            for (j, right) in keys[..i].iter().enumerate() {
                if shifts
                    .iter()
                    .any(|shift| wanted.contains(&shift.wrapping_add(*left).wrapping_add(*right)))
                {
                    graph.join(&[i, j]);
                    edges += 1.0;
                }
            }
            if edges > MAX_ENTRIES / 100.0 {
                return Err(Obstacle::TooLarge("too many terms to be sparse".into()));
            }
        }
        for clique in graph.cliques() {
            parts.push(Square {
                constraints: square.constraints.clone(),
                product: square.product.clone(),
                basis: clique.iter().map(|&i| square.basis[i].clone()).collect(),
                group: parts.len(),
            });
        }
    }
    Ok(parts)
}
