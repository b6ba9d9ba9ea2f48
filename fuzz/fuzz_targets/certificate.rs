//! The checker: it gives a verdict on any bytes, and can state whatever it accepts.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| match tpo::verify(bytes) {
    Ok(verified) => assert!(!verified.statement().is_empty()),
    Err(rejection) => assert!(!rejection.to_string().is_empty()),
});
