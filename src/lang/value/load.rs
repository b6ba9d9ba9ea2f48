//! `load`: the content of a data file as a value.

use super::{Array, Value, Workspace, graph};
use crate::formats::{self, Data};
use crate::lang::error::{Error, Result};
use crate::lang::limits::cost;

fn text<'a>(value: &'a Value, what: &str) -> Result<&'a str> {
    match value {
        Value::Text(text) => Ok(text),
        _ => Err(value.mismatch(what, "text in double quotes")),
    }
}

impl Workspace {
    pub fn load(&mut self, file: &Value, variable: Option<&Value>) -> Result<Value> {
        let path = self.folder.join(text(file, "the name of a file")?);
        let variable = variable
            .map(|name| text(name, "the name of a MATLAB variable"))
            .transpose()?;
        let bytes = path.metadata().map_or(0, |about| about.len());
        self.budget
            .spend(cost::FILE + bytes.min(formats::MAX_FILE_BYTES as u64))?;
        let data = formats::load(&path, variable)
            .map_err(|error| Error::new(format!("cannot load {}: {error}", path.display())))?;
        match data {
            Data::Graph { vertices, edges } => {
                graph::with_edges(vertices, edges.into_iter().map(Vec::from).collect())
                    .map(Value::Graph)
            }
            Data::Array(formats::Array { shape, mut entries }) => {
                let array = Array::build(self, shape, &mut |this, offset| {
                    let entry = std::mem::take(&mut entries[offset]);
                    this.complex(&entry.re.into(), &entry.im.into())
                })?;
                Ok(array.into_value())
            }
        }
    }
}
