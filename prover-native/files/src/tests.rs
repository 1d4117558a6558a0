use std::{fs, path::Path};

use panda_library::{
    records::{SavedPart, Secret},
    workflow::SavedParts,
};
use panda_verifier::format::Part;

use super::{
    staged::{Access, Staged},
    *,
};

fn secret() -> Secret {
    read_secret(&Path::new(env!("CARGO_MANIFEST_DIR")).join("../../tests/frozen/v1/relu.secret")).unwrap()
}

fn listing(folder: &Path) -> Vec<String> {
    let names = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap());
    let mut names: Vec<_> = names.collect();
    names.sort();
    names
}

#[test]
fn a_secret_that_appears_during_the_work_is_kept_and_no_commitment_is_left() {
    let folder = tempfile::tempdir().unwrap();
    let files = FilePair::for_commitment(&folder.path().join("m-1.2")).unwrap();
    fs::write(files.private(), "another run's").unwrap();
    assert!(files.write(b"commitment", b"secret").is_err());
    assert_eq!(listing(folder.path()), ["m-1.2.secret"]);
    assert_eq!(fs::read(files.private()).unwrap(), b"another run's");
}

#[test]
fn a_commitment_that_appears_during_the_work_gets_no_wrong_secret() {
    let folder = tempfile::tempdir().unwrap();
    let files = FilePair::for_commitment(&folder.path().join("m")).unwrap();
    fs::write(files.public(), "another run's").unwrap();
    assert!(files.write(b"commitment", b"secret").is_err());
    assert_eq!(listing(folder.path()), ["m.commitment"]);
    assert_eq!(fs::read(files.public()).unwrap(), b"another run's");
}

#[test]
fn an_output_spares_a_secret_that_appears_during_the_work() {
    let folder = tempfile::tempdir().unwrap();
    let output = Output::replacing(&folder.path().join("out"), &[]).unwrap();
    fs::write(output.path(), secret().encode()).unwrap();
    assert!(output.write(b"certificate").unwrap_err().to_string().contains("is a secret"));
    assert!(read_secret(output.path()).is_ok());
}

#[test]
fn both_ways_of_staging_name_only_whole_files() {
    for stage in [Staged::write, Staged::write_hidden] {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("out");
        drop(stage(&path, Access::Public, b"abandoned").unwrap());
        assert_eq!(listing(folder.path()), [""; 0]);
        stage(&path, Access::Public, b"first").unwrap().name_new(&path).unwrap();
        assert!(stage(&path, Access::Public, b"second").unwrap().name_new(&path).is_err());
        assert_eq!(fs::read(&path).unwrap(), b"first");
        stage(&path, Access::OwnerOnly, b"third").unwrap().name_replacing(&path).unwrap();
        assert_eq!((fs::read(&path).unwrap(), listing(folder.path())), (b"third".into(), vec!["out".into()]));
        #[cfg(unix)]
        assert_eq!(std::os::unix::fs::MetadataExt::mode(&fs::metadata(&path).unwrap()) & 0o777, 0o600);
    }
}

#[test]
fn saved_parts_serve_only_their_own_job_and_place() {
    let folder = tempfile::tempdir().unwrap();
    let output = Output::new(&folder.path().join("a.cert")).unwrap();
    let (ours, parts) = (Checkpoints::beside(&output).unwrap(), folder.path().join("a.cert.parts"));
    let part = Part { boxes: vec![1, 0], proofs: vec![vec![1, 2, 3]] };
    ours.save(&SavedPart::new([1; 32], 4, part.clone())).unwrap();
    assert_eq!((ours.load([1; 32], 4), ours.load([1; 32], 5)), (Ok(Some(part)), Ok(None)));
    assert!(ours.load([2; 32], 4).is_err());
    fs::copy(parts.join("000004.part"), parts.join("000005.part")).unwrap();
    assert!(ours.load([1; 32], 5).is_err());

    fs::write(parts.join("notes.part"), "not ours").unwrap();
    assert!(ours.clear().is_err());
    assert_eq!(listing(&parts), ["notes.part"]);
}
