//! The reader of SDPA sparse files.

#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Err(error) = tpo::formats::sdpa::read(text) {
        assert!(!error.to_string().is_empty());
    }
});
