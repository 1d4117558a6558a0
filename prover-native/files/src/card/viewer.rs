//! The part of `web/dist` that a card needs.

use std::{fs, path::Path};

use panda_base::error::{Error, Result};

use super::address::Address;

macro_rules! viewer_files {
    ($($name:literal),*) => {
        pub(super) const FILES: &[&str] = &[$($name),*];
        #[cfg(feature = "viewer")]
        const CARRIED: Option<&[&[u8]]> = Some(&[$(include_bytes!(concat!(
            env!("PANDA_VIEWER", "the viewer feature needs PANDA_VIEWER: the full path of the npm package's folder"),
            "/",
            $name
        ))),*]);
        #[cfg(not(feature = "viewer"))]
        const CARRIED: Option<&[&[u8]]> = None;
    };
}

viewer_files!("widget.js", "worker.js", "panda.js", "panda.wasm", "page.css", "icon.svg");

/// Files to copy into the card, or else the address that has them.
pub(super) struct Viewer {
    pub files: Vec<(&'static str, Vec<u8>)>,
    pub address: Address,
}

impl Viewer {
    pub fn find(choice: Option<&str>) -> Result<Self> {
        let (contents, address) = match choice {
            Some(url) if url.contains("://") => (Vec::new(), Address::parse("--viewer", url)?),
            Some(folder) => (read_package(Path::new(folder))?, Address::default()),
            None => (carried()?, Address::default()),
        };
        Ok(Self { files: FILES.iter().copied().zip(contents).collect(), address })
    }
}

fn carried() -> Result<Vec<Vec<u8>>> {
    let missing = "this panda was built from source and carries no viewer. Pass --viewer with web/dist, after \
                   `cargo xtask web` in a checkout, or with the npm package's folder or URL; a release's wheel \
                   or binary needs none";
    Ok(CARRIED.ok_or_else(|| Error::new(missing))?.iter().map(|bytes| bytes.to_vec()).collect())
}

fn read_package(folder: &Path) -> Result<Vec<Vec<u8>>> {
    let read = |name| {
        fs::read(folder.join(name)).map_err(|cause| {
            Error::in_file(
                folder,
                format_args!("is not the npm package's folder: cannot read {name}: {cause}"),
            )
        })
    };
    FILES.iter().map(read).collect()
}
