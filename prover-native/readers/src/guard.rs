//! Turns a library's panic on a damaged file into an error.

use std::{
    cell::Cell,
    panic::{self, AssertUnwindSafe},
    sync::Once,
};

use crate::message::Reading;

thread_local!(static IS_GUARDED: Cell<bool> = const { Cell::new(false) });

/// Keeps the panics that become errors from the panic hook. The hook is the program's, so only it calls this.
pub fn silence_guarded_panics() {
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let report = panic::take_hook();
        panic::set_hook(Box::new(move |panic| {
            if !IS_GUARDED.get() {
                report(panic);
            }
        }));
    });
}

/// `damaged` is the error in place of a panic.
pub(super) fn guarded<T>(damaged: &str, read: impl FnOnce() -> Reading<T>) -> Reading<T> {
    let outer = IS_GUARDED.replace(true);
    let result = panic::catch_unwind(AssertUnwindSafe(read));
    IS_GUARDED.set(outer);
    result.unwrap_or_else(|_| Err(damaged.into()))
}

#[test]
fn a_panic_becomes_the_error() {
    assert_eq!(guarded::<()>("is damaged", || panic!("out of bounds")), Err("is damaged".into()));
    assert_eq!((guarded("is damaged", || Ok(1)), IS_GUARDED.get()), (Ok(1), false));
}
