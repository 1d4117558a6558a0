//! Chooses the instructions that the kernels run on.

use std::ffi::OsStr;
use std::sync::LazyLock;

const VARIABLE: &str = "PANDA_KERNELS";

/// One implementation of the field's arithmetic. All give the same results.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum KernelPath {
    Ifma,
    Avx2,
    Portable,
}

static CHOSEN: LazyLock<Result<KernelPath, String>> =
    LazyLock::new(|| choose(&std::env::var_os(VARIABLE).unwrap_or_default(), &KernelPath::available()));

impl KernelPath {
    /// From the fastest.
    pub(crate) const ALL: [Self; 3] = [Self::Ifma, Self::Avx2, Self::Portable];

    /// The path that `PANDA_KERNELS` names, or else the fastest that this processor has.
    ///
    /// A program calls this before any kernel and reports the error, on which a kernel would panic.
    pub fn chosen() -> Result<Self, &'static str> {
        CHOSEN.as_ref().copied().map_err(String::as_str)
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Ifma => "ifma",
            Self::Avx2 => "avx2",
            Self::Portable => "portable",
        }
    }

    pub(crate) fn current() -> Self {
        #[cfg(test)]
        if let Some(forced) = FORCED.get() {
            return forced;
        }
        Self::chosen().unwrap_or_else(|message| panic!("{message}"))
    }

    fn available() -> Vec<Self> {
        Self::ALL.into_iter().filter(|path| path.is_available()).collect()
    }

    fn is_available(self) -> bool {
        match self {
            #[cfg(target_arch = "x86_64")]
            Self::Ifma => super::ifma::is_available(),
            #[cfg(target_arch = "x86_64")]
            Self::Avx2 => super::avx2::is_available(),
            _ => self == Self::Portable,
        }
    }
}

/// `available` starts with the fastest path, and is never empty.
fn choose(wanted: &OsStr, available: &[KernelPath]) -> Result<KernelPath, String> {
    let named = match wanted.to_str() {
        Some("") => return Ok(available[0]),
        // Processors with ADX multiply faster with their AVX2.
        Some("adx") => Some(KernelPath::Avx2),
        name => KernelPath::ALL.into_iter().find(|path| name == Some(path.name())),
    };
    let fault = match named {
        Some(path) if available.contains(&path) => return Ok(path),
        Some(_) => "this processor lacks those instructions",
        None => "no kernels have that name",
    };
    let names: Vec<&str> = available.iter().map(|path| path.name()).collect();
    Err(format!("{VARIABLE} is {wanted:?}, but {fault}. Unset it, or use one of: {}", names.join(", ")))
}

#[cfg(test)]
thread_local! {
    static FORCED: std::cell::Cell<Option<KernelPath>> = const { std::cell::Cell::new(None) };
}

/// Runs a test once for each path that this processor has, on threads whose kernels take that path.
#[cfg(test)]
pub(crate) fn on_every_path(test: impl Fn() + Sync) {
    for path in KernelPath::available() {
        let threads = rayon::ThreadPoolBuilder::new().num_threads(rayon::current_num_threads());
        threads.start_handler(move |_| FORCED.set(Some(path))).build().unwrap().install(&test);
    }
}

#[cfg(test)]
mod tests {
    use super::KernelPath::{Avx2, Portable};
    use super::*;

    fn without_ifma(wanted: &str) -> Result<KernelPath, String> {
        choose(wanted.as_ref(), &[Avx2, Portable])
    }

    #[test]
    fn the_named_path_is_chosen_or_else_the_fastest() {
        for (wanted, path) in [("", Avx2), ("avx2", Avx2), ("adx", Avx2), ("portable", Portable)] {
            assert_eq!(without_ifma(wanted), Ok(path));
        }
    }

    #[test]
    fn a_missing_or_unknown_path_is_an_error_that_lists_the_choices() {
        for (wanted, fault) in [("ifma", "this processor lacks"), ("fast", "no kernels have that name")] {
            let message = without_ifma(wanted).unwrap_err();
            assert!(message.contains(fault) && message.ends_with("avx2, portable"), "{message}");
        }
    }
}
