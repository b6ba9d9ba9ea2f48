//! The names that every script has. A script may define any of them anew.

use std::cmp::Ordering;
use std::ops::RangeInclusive;

use super::error::Result;
use super::eval::wrong_count;
use super::value::{Constraints, Elementary, Scalar, Value, Workspace};

type Run = fn(&mut Workspace, &[Value]) -> Result<Value>;

pub struct Builtin {
    /// A call, which starts with the name.
    pub usage: &'static str,
    pub meaning: &'static str,
    arguments: RangeInclusive<usize>,
    run: Run,
}

impl Builtin {
    pub fn name(&self) -> &'static str {
        self.usage.split('(').next().unwrap_or_default()
    }

    pub fn call(&self, workspace: &mut Workspace, arguments: &[Value]) -> Result<Value> {
        match self.arguments.contains(&arguments.len()) {
            true => (self.run)(workspace, arguments),
            false => Err(wrong_count(self.usage, arguments.len())),
        }
    }
}

const fn function(
    usage: &'static str,
    arguments: RangeInclusive<usize>,
    meaning: &'static str,
    run: Run,
) -> Builtin {
    Builtin {
        usage,
        meaning,
        arguments,
        run,
    }
}

fn elementary(workspace: &mut Workspace, function: Elementary, argument: &Value) -> Result<Value> {
    workspace
        .elementary(function, &argument.scalar("the argument")?)
        .map(Value::from)
}

fn on_constant(
    workspace: &mut Workspace,
    argument: &Value,
    function: fn(&mut Workspace, &Scalar) -> Result<Scalar>,
) -> Result<Value> {
    function(workspace, &argument.scalar("the argument")?).map(Value::from)
}

const MANY: usize = usize::MAX;

#[rustfmt::skip]
pub static FUNCTIONS: &[Builtin] = &[
    function("real(z)", 1..=1, "the real part, entry by entry", |w, a| w.map(&a[0], &mut |w, z| Ok(w.parts(z)?.0))),
    function("imag(z)", 1..=1, "the imaginary part, entry by entry", |w, a| w.map(&a[0], &mut |w, z| Ok(w.parts(z)?.1))),
    function("conj(z)", 1..=1, "the complex conjugate, entry by entry", |w, a| w.conjugated(&a[0])),
    function("abs2(z)", 1..=1, "the squared modulus, entry by entry", |w, a| w.map_entries(&a[0], Workspace::squared_modulus)),
    function("abs(c)", 1..=1, "the absolute value of a constant", |w, a| w.map_entries(&a[0], Workspace::modulus)),
    function("floor(c)", 1..=1, "the greatest integer not above a constant", |w, a| w.map_entries(&a[0], Workspace::floor)),
    function("ceil(c)", 1..=1, "the least integer not below a constant", |w, a| w.map_entries(&a[0], Workspace::ceiling)),
    function("mod(a, b)", 2..=2, "a - b*floor(a/b)", |w, a| w.remainder(&a[0], &a[1])),
    function("min(a, b, …)", 1..=MANY, "the least of some constants, or of an array", |w, a| w.extreme(a, Ordering::Less)),
    function("max(a, b, …)", 1..=MANY, "the greatest of some constants, or of an array", |w, a| w.extreme(a, Ordering::Greater)),
    function("sqrt(c)", 1..=1, "the square root, exact for a rational", |w, a| on_constant(w, &a[0], Workspace::square_root)),
    function("sin(c)", 1..=1, "the sine", |w, a| elementary(w, Elementary::Sin, &a[0])),
    function("cos(c)", 1..=1, "the cosine", |w, a| elementary(w, Elementary::Cos, &a[0])),
    function("tan(c)", 1..=1, "the tangent", |w, a| elementary(w, Elementary::Tan, &a[0])),
    function("atan(c)", 1..=1, "the inverse tangent", |w, a| elementary(w, Elementary::Atan, &a[0])),
    function("exp(c)", 1..=1, "the exponential", |w, a| on_constant(w, &a[0], Workspace::exponential)),
    function("log(c)", 1..=1, "the natural logarithm", |w, a| elementary(w, Elementary::Log, &a[0])),
    function("diff(p, x)", 2..=2, "the derivative by a variable, or the gradient by a vector", |w, a| w.derivative(&a[0], &a[1])),
    function("sum(e for i in 1..n)", 1..=1, "a sum, or that of the entries of an array", |w, a| w.sum_of_entries(&a[0])),
    function("prod(e for i in 1..n)", 1..=1, "a product, or that of the entries of an array", |w, a| w.product_of_entries(&a[0])),
    function("dot(u, v)", 2..=2, "the sum of the products of entries, without conjugation", |w, a| w.dot(&a[0], &a[1])),
    function("transpose(M)", 1..=1, "the transpose of a matrix, or a vector as a row", |w, a| w.transpose(&a[0])),
    function("tensor(p, u)", 1..=2, "the tensor of a form; `tensor(e for i in …, j in …)` is an array", |w, a| w.tensor(&a[0], a.get(1))),
    function("symmetric(order, dim, {(1, 1, 2): 0.5})", 3..=3, "a symmetric tensor from its distinct entries", |w, a| w.symmetric_from_entries(&a[0], &a[1], &a[2])),
    function("identity(order, dim)", 2..=2, "the tensor with ones on its diagonal", |w, a| w.identity(&a[0], &a[1])),
    function("ones(order, dim)", 2..=2, "the tensor of ones", |w, a| w.ones(&a[0], &a[1])),
    function("symmetrize(A)", 1..=2, "the symmetric part, or with a shape the Hermitian part", |w, a| w.symmetrize(&a[0], a.get(1))),
    function("hermitian(M, [2, 3])", 1..=2, "a Hermitian tensor from its flattening, or from an array alone", |w, a| w.hermitian(&a[0], a.get(1)).map(|h| Value::Hermitian(h.into()))),
    function("graph(n, [[1, 2], [2, 3]])", 1..=2, "a graph or uniform hypergraph; `graph(A)` has the adjacency matrix A", |w, a| w.graph(&a[0], a.get(1)).map(Value::Graph)),
    function("adjacency(G)", 1..=1, "the adjacency matrix or tensor", |w, a| w.adjacency(&a[0])),
    function("complement(G)", 1..=1, "the graph with the edges that G lacks", |w, a| w.complement(&a[0])),
    function("load(\"a.csv\")", 1..=2, "the array or graph in a file; a second text names a MATLAB variable", |w, a| w.load(&a[0], a.get(1))),
    function("sphere(u)", 1..=MANY, "the constraint that the squared moduli add up to 1", |w, a| w.sphere(a)),
    function("simplex(u)", 1..=MANY, "the constraint that u >= 0 and sum(u) == 1", |w, a| w.simplex(a)),
];

const CONSTANTS: [&str; 4] = ["pi", "im", "true", "false"];

pub fn names() -> impl Iterator<Item = &'static str> {
    FUNCTIONS.iter().map(Builtin::name).chain(CONSTANTS)
}

pub fn look_up(name: &str) -> Option<Value> {
    Some(match name {
        "pi" | "π" => Scalar::pi().into(),
        "im" => Scalar::imaginary_unit().into(),
        "true" | "false" => Constraints::of(name == "true").into(),
        _ => Value::Builtin(FUNCTIONS.iter().find(|function| function.name() == name)?),
    })
}
