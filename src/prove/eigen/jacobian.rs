use super::setting::Setting;
use crate::check::eigen::{Gap, Pencil};
use crate::exact::Rational;
impl Setting<'_> {
    pub fn by_jacobian(&self) -> Result<(), crate::prove::BadQuestion> {
        Ok(())
    }
    pub fn exclude(&self, _: &Pencil, _: Rational, _: Rational) -> Option<Gap> {
        None
    }
}
