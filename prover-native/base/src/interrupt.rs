//! Stops work for a program that outlives it. The `panda` command needs none of this: a signal ends it.

use std::{
    cell::RefCell,
    panic,
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
    },
};

/// What a stopped thread unwinds with.
pub struct Interrupted;

thread_local!(static FLAG: RefCell<Option<Arc<AtomicBool>>> = const { RefCell::new(None) });

/// Once the flag is set, this thread stops at its next [`checkpoint`].
pub fn watch(flag: Arc<AtomicBool>) {
    FLAG.set(Some(flag));
}

/// Long loops call this. It unwinds, which wipes secrets, crosses rayon and prints nothing. So it must not stand
/// under a lock or in the initialiser of a static.
pub fn checkpoint() {
    if FLAG.with_borrow(|flag| flag.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed))) {
        panic::resume_unwind(Box::new(Interrupted));
    }
}

#[test]
fn only_a_thread_that_watches_a_set_flag_stops() {
    let flag = Arc::new(AtomicBool::new(false));
    watch(flag.clone());
    checkpoint();
    flag.store(true, Ordering::Relaxed);
    assert!(std::thread::spawn(checkpoint).join().is_ok());
    assert!(panic::catch_unwind(checkpoint).is_err_and(|cause| cause.is::<Interrupted>()));
}
