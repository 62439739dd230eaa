//! libFuzzer's entry point. `GELID_FUZZ` names the kind of input.
#![no_main]

use std::sync::LazyLock;

mod exercise;

static KIND: LazyLock<String> = LazyLock::new(|| std::env::var("GELID_FUZZ").expect("GELID_FUZZ names a kind"));

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    exercise::exercise(&KIND, input);
});
