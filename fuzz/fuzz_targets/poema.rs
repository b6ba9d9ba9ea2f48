//! The reader of POEMA problems. The script that it writes must have no syntax error.

#![no_main]

use tpo::formats::poema;

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Ok(script) = poema::to_script(text, |name| matches!(name, "x" | "y" | "z")) {
        if let Err(error) = tpo::lang::parse("fuzz", &script) {
            assert!(error.message().contains("limit"), "{error}");
        }
    }
});
