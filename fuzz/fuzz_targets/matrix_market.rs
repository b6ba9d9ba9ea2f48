//! The reader of Matrix Market files.

#![no_main]

use tpo::formats::Format;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| tpo_fuzz::read(Format::MatrixMarket, bytes));
