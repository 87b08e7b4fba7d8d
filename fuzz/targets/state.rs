//! Restores a saved state: the stored sample with some stretches replaced, and a checksum that is right for that.

#![no_main]

use std::sync::LazyLock;

use fpatr::Engine;
use siphasher::sip128::SipHasher24;

const SAMPLE: &[u8] = include_bytes!("../../tests/saved/shop-1.state");
const QUESTIONS: &str = include_str!("../../tests/saved/shop.questions");

static SHOP: LazyLock<Engine> = LazyLock::new(|| {
    let mut engine = fpatr_fuzz::engine();
    engine.load("shop.fpatr", include_str!("../../tests/saved/shop.fpatr")).unwrap();
    engine
});

/// Where it starts, how much it takes out, and what it puts in.
type Edit<'a> = (u16, u8, &'a [u8]);

libfuzzer_sys::fuzz_target!(|input: (u8, Vec<Edit>)| {
    let (question, edits) = input;
    let mut bytes = SAMPLE[..SAMPLE.len() - 16].to_vec();
    for (start, more, new) in edits {
        let start = usize::from(start) % (bytes.len() + 1);
        // Most edits that change the length only spoil what follows, so most keep it.
        let length = if more < 224 { new.len() } else { usize::from(more - 224) };
        bytes.splice(start..bytes.len().min(start + length), new.iter().copied());
    }
    drop(SHOP.restore(&bytes));
    bytes.extend(SipHasher24::new().hash(&bytes).as_bytes());
    let Ok(state) = SHOP.restore(&bytes).inspect_err(fpatr_fuzz::show) else { return };
    let again = SHOP.restore(&state.save().expect("what was restored can be saved")).expect("and restored");
    assert_eq!(again.to_string(), state.to_string());
    let query = state.query(QUESTIONS.lines().cycle().nth(question.into()).unwrap());
    fpatr_fuzz::answer(query.map(|query| if question > 127 { query.with_reasons() } else { query }));
});
