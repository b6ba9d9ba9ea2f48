//! The reader of FROSTT tensors.

#![no_main]

use tpo::formats::Format;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| tpo_fuzz::read(Format::Frostt, bytes));
