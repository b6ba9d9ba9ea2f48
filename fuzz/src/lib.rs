//! What the targets for data files share.

use tpo::formats::{Data, Format};

/// Reads `bytes`, and requires that whatever is accepted is well formed.
pub fn read(format: Format, bytes: &[u8]) {
    match format.read(bytes, None) {
        Ok(Data::Array(array)) => {
            assert!(!array.entries.is_empty());
            assert_eq!(array.entries.len(), array.shape.iter().product::<usize>());
        }
        Ok(Data::Graph { vertices, edges }) => {
            assert!(edges.iter().all(|&[u, v]| u < v && v < vertices));
        }
        Err(error) => assert!(!error.to_string().is_empty()),
    }
}
