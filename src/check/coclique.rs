//! Bounds on the coclique number of an m-uniform hypergraph (Motzkin and Straus, 1965; Chen, Huang
//! and Qi, 2018). At the indicator vector of a coclique of size k, the form of λ(I + C) − E has the
//! value λk − kᵐ. So if that tensor is copositive, then kᵐ⁻¹ ≤ λ.

use serde::{Deserialize, Serialize};

use super::{Context, Extended, Goal, Hypergraph, Nonnegativity, Rejection, Set};
use crate::exact::{Monomial, Polynomial, Rational, Var};

reasons! {
    Fault {
        NotIntegers => "the bounds are not both nonnegative integers",
        BadVertices => "the vertices are not an increasing list of vertices of the graph",
        TooFew => "there are fewer vertices than the lower bound",
        HoldsEdge { edge: usize } => "the vertices hold edge {edge}",
        NoBound => "an upper bound below the number of vertices has no proof",
        WeakBound => "the multiple is too large for the upper bound",
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Proof {
    /// A coclique, increasing.
    pub vertices: Vec<usize>,
    /// Not needed if the upper bound is the number of vertices.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub bound: Option<Bound>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Bound {
    /// λ.
    pub multiple: Rational,
    /// A proof of [`Hypergraph::goal`].
    pub proof: Nonnegativity,
}

impl Proof {
    pub fn check(
        &self,
        graph: &Hypergraph,
        lower: &Extended,
        upper: &Extended,
        context: &Context,
    ) -> Result<(), Rejection> {
        let count = |bound: &Extended| usize::try_from(bound.finite()?.to_i64()?).ok();
        let (lower, upper) = count(lower).zip(count(upper)).ok_or(Fault::NotIntegers)?;

        let vertices = &self.vertices;
        require!(
            vertices.is_sorted_by(|a, b| a < b) && vertices.iter().all(|&v| v < graph.vertices),
            Fault::BadVertices
        );
        require!(vertices.len() >= lower, Fault::TooFew);
        let inside = |edge: &Vec<usize>| edge.iter().all(|v| vertices.binary_search(v).is_ok());
        if let Some(edge) = graph.edges.iter().position(inside) {
            return Err(Fault::HoldsEdge { edge }.into());
        }

        let Some(bound) = &self.bound else {
            require!(upper >= graph.vertices, Fault::NoBound);
            return Ok(());
        };
        let too_large = (Rational::from(upper) + Rational::ONE).pow(graph.edge_size() - 1);
        require!(bound.multiple < too_large, Fault::WeakBound);
        bound
            .proof
            .check(&graph.goal(&bound.multiple, context)?, context)
    }
}

impl Hypergraph {
    /// m, which is 2 if there is no edge.
    pub fn edge_size(&self) -> u32 {
        self.edges.first().map_or(2, |edge| edge.len() as u32)
    }

    /// The form of I + C, which is Σ xᵢᵐ + m Σ Π xᵢ with one product for each edge.
    pub fn form(&self) -> Polynomial {
        let m = self.edge_size();
        let product = |edge: &Vec<usize>| {
            let factors = edge.iter().map(|&vertex| (vertex as Var, 1));
            (Monomial::from_powers(factors), Rational::from(m))
        };
        Polynomial::power_sum(0..self.vertices as Var, m)
            + self.edges.iter().map(product).collect::<Polynomial>()
    }

    /// λ(I + C) − E is copositive.
    pub fn goal(&self, multiple: &Rational, context: &Context) -> Result<Goal, Rejection> {
        let n = self.vertices;
        let sum = Polynomial::power_sum(0..n as Var, 1);
        let mut form = Polynomial::constant(-1);
        for _ in 0..self.edge_size() {
            form = context.multiply(&form, &sum)?;
        }
        context.add_product(&mut form, &multiple.clone().into(), &self.form())?;
        Ok(Goal::new(n, form, Set::orthant(n)))
    }
}
