//! Destinations that are checked before the long work, and written whole or not at all.

use std::{
    fs, io,
    path::{Path, PathBuf},
};

use panda_base::{
    error::{Error, Result},
    held,
};
use panda_verifier::format::Kind;

use super::{
    input::{is_text, kind_by_name, kind_of},
    staged::{Access, Staged, folder_of},
};

/// A file that can be written.
pub struct Output {
    path: PathBuf,
    replaces: bool,
    access: Access,
}

impl Output {
    /// It may replace text or an earlier result, but none of `inputs`, and nothing that cannot be made again.
    pub fn replacing(path: &Path, inputs: &[&Path]) -> Result<Self> {
        if let Ok(existing) = path.canonicalize()
            && inputs.iter().any(|input| input.canonicalize().is_ok_and(|input| input == existing))
        {
            return Err(Error::in_file(path, "is an input of this command; choose another name"));
        }
        Self { path: path.to_owned(), replaces: true, access: Access::Public }.probed()
    }

    /// It replaces nothing.
    pub fn new(path: &Path) -> Result<Self> {
        Self { path: path.to_owned(), replaces: false, access: Access::Public }.probed()
    }

    /// For what tells of the weights.
    pub fn for_owner_only(self) -> Self {
        Self { access: Access::OwnerOnly, ..self }
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Whether both lead to one file, however they are spelled.
    pub fn is_same_file(&self, other: &Self) -> bool {
        let place = |output: &Self| {
            let target = output.target().ok()?;
            Some(folder_of(&target).canonicalize().ok()?.join(target.file_name()?))
        };
        place(self).is_some_and(|ours| Some(ours) == place(other))
    }

    pub fn write(&self, bytes: &[u8]) -> Result<()> {
        if held::write(&self.path, bytes) {
            return Ok(());
        }
        // Looked at again, since hours may have passed.
        let target = self.target()?;
        let staged = Staged::write(&target, self.access, bytes);
        let name = if self.replaces { Staged::name_replacing } else { Staged::name_new };
        staged.and_then(|staged| name(staged, &target)).map_err(|cause| self.unwritable(cause))
    }

    fn probed(self) -> Result<Self> {
        if held::is_output(&self.path) {
            return Ok(self);
        }
        Staged::write(&self.target()?, Access::Public, &[0]).map_err(|cause| self.unwritable(cause))?;
        Ok(self)
    }

    /// The name to write under: a symbolic link is followed, not replaced.
    fn target(&self) -> Result<PathBuf> {
        let refuse = |cause: &str| Err(Error::in_file(&self.path, cause));
        if self.path.is_dir() || names_a_folder(&self.path) {
            return refuse("is a folder; give a file's name");
        }
        match self.path.symlink_metadata() {
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => return Ok(self.path.clone()),
            Err(cause) => return Err(self.unwritable(cause)),
            Ok(_) if !self.replaces => return refuse("already exists and is never overwritten"),
            Ok(_) if !self.path.is_file() => return refuse("is not an ordinary file"),
            Ok(_) => {}
        }
        // A file that cannot be read may be somebody's secret.
        let failed = |cause| self.unwritable(cause);
        let is_viewer = self.path.extension().is_some_and(|ending| ending == "wasm");
        match kind_of(&self.path).map_err(failed)?.or_else(|| kind_by_name(&self.path)) {
            Some(kind @ (Kind::Secret | Kind::Commitment | Kind::Opening | Kind::Seal)) => {
                refuse(&format!("is a {}, which is never overwritten; choose another name", kind.name()))
            }
            // Not every input is named in the command: a model's weights can lie in files beside it.
            None if !is_viewer && !is_text(&self.path).map_err(failed)? => {
                refuse("holds data, such as a model or an image; choose another name, or delete it first")
            }
            _ => self.path.canonicalize().map_err(failed),
        }
    }

    fn unwritable(&self, cause: io::Error) -> Error {
        match cause.kind() {
            io::ErrorKind::NotFound => {
                Error::in_file(&self.path, "cannot be written: its folder does not exist")
            }
            _ => Error::in_file(&self.path, format_args!("cannot be written: {cause}")),
        }
    }
}

/// A public file and the private one that belongs to it, neither of which exists yet.
pub struct FilePair {
    public: Output,
    private: Output,
}

impl FilePair {
    /// `NAME.commitment` and `NAME.secret`.
    pub fn for_commitment(name: &Path) -> Result<Self> {
        Self::new(name, "commitment", "secret")
    }

    /// `NAME.seal` and `NAME.opening`.
    pub fn for_seal(name: &Path) -> Result<Self> {
        Self::new(name, "seal", "opening")
    }

    fn new(name: &Path, public_ending: &str, private_ending: &str) -> Result<Self> {
        if names_a_folder(name) {
            return Err(Error::in_file(name, "is a folder; give a name for the two files, such as DIR/name"));
        }
        let [public, private] =
            [public_ending, private_ending].map(|ending| with_suffix(name, &format!(".{ending}")));
        if private.exists() {
            let advice = if public.exists() {
                "prove with it, or choose another name".to_owned()
            } else {
                format!("choose another name or, if its {public_ending} was never published, delete it")
            };
            return Err(Error::in_file(
                &private,
                format_args!("already exists and is never overwritten; {advice}"),
            ));
        }
        Ok(Self { private: Output::new(&private)?, public: Output::new(&public)? })
    }

    pub fn public(&self) -> &Path {
        self.public.path()
    }

    pub fn private(&self) -> &Path {
        self.private.path()
    }

    /// Both files are on disk before either has a name, and the private one gets its name first.
    pub fn write(&self, public: &[u8], private: &[u8]) -> Result<()> {
        let private_failed = |cause| self.private.unwritable(cause);
        let public_failed = |cause| self.public.unwritable(cause);
        let private = Staged::write(self.private(), Access::OwnerOnly, private).map_err(private_failed)?;
        let public = Staged::write(self.public(), Access::Public, public).map_err(public_failed)?;
        private.name_new(self.private()).map_err(private_failed)?;
        public.name_new(self.public()).map_err(|cause| {
            // Nobody has seen the public file, so the private one would only block the next attempt.
            if cause.kind() == io::ErrorKind::AlreadyExists || !self.public().exists() {
                let _ = fs::remove_file(self.private());
            }
            public_failed(cause)
        })
    }
}

/// By its spelling alone, as `out/`, `out/.` and `..` do.
fn names_a_folder(path: &Path) -> bool {
    let spelling = path.as_os_str().as_encoded_bytes();
    path.file_name().is_none_or(|name| !spelling.ends_with(name.as_encoded_bytes()))
}

/// Unlike `with_extension`, it keeps the dots of `model-1.2`.
pub(super) fn with_suffix(path: &Path, suffix: &str) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(suffix);
    name.into()
}

/// With its parents. It may exist already.
pub fn create_folder(folder: &Path) -> Result<()> {
    fs::create_dir_all(folder)
        .map_err(|cause| Error::in_file(folder, format_args!("cannot be created: {cause}")))
}
