use std::{
    fs,
    io::{Read, Write},
    net::TcpStream,
    path::Path,
};

use super::{text::*, *};

const PAGE_OF_A_CARD: (&str, &[u8]) = (PAGE, GENERATOR.as_bytes());

#[test]
fn published_names_are_plain_and_distinct() {
    let paths =
        ["a/test.cert", "b/TEST.cert", "test-2", "$(x) y.cert", "-rf.cert", "証明.cert", "eps_0.01.cert"];
    assert_eq!(
        published_names(paths.iter().map(Path::new)),
        ["test", "TEST-2", "test-2-2", "x--y", "rf", "certificate", "eps_0.01"]
            .map(|stem| format!("{stem}.cert"))
    );
}

#[test]
fn an_address_names_a_folder_and_needs_no_escaping() {
    let parse = |text| Address::parse("--url", text).map(|address| address.to_string());
    for text in ["https://example.org/a", "https://example.org/a/", "https://example.org/a/index.html"] {
        assert_eq!(parse(text).unwrap(), "https://example.org/a/");
    }
    for (text, cause) in [
        ("example.org", "must start with"),
        ("https:///a", "must start with"),
        ("javascript://x", "must start with"),
        ("https://me:word@example.org/", "user name"),
        ("https://:8080/", "cannot open"),
        ("https://example.org:card/", "cannot open"),
        ("https://example.org:80808/", "cannot open"),
        ("https://example.org/?a=b", "without ? or #"),
        ("https://example.org/\"><b>", "percent-encoded"),
        ("https://example.org/a)b", "percent-encoded"),
    ] {
        assert!(parse(text).unwrap_err().to_string().contains(cause), "{text}");
    }
}

#[test]
fn a_space_is_linked_where_its_files_are_served() {
    let (space, pages) = (Some(Host::HuggingFace), Some(Host::GitHubPages));
    for (text, address, host) in [
        ("https://huggingface.co/spaces/Lab/Credit_v1.2/", "https://lab-credit-v1-2.static.hf.space/", space),
        ("https://Lab-My_Card.static.hf.space/Sub_1", "https://lab-my-card.static.hf.space/Sub_1/", space),
        ("https://Lab.GitHub.io/My_Card", "https://Lab.GitHub.io/My_Card/", pages),
        ("https://example.org/a.hf.space", "https://example.org/a.hf.space/", None),
    ] {
        let parsed = Address::parse("--url", text).unwrap();
        assert_eq!((parsed.to_string().as_str(), Host::of(&parsed)), (address, host));
    }
}

#[test]
fn markdown_puts_all_but_plain_words_in_code() {
    for (text, written) in [
        ("Class 3, within 2/255 (\"a\").", "Class 3, within 2/255 (\"a\")."),
        ("**a** <b>", "`**a** <b>`"),
        (":white_check_mark:", "`:white_check_mark:`"),
        ("WWW.example.org", "`WWW.example.org`"),
        ("`a`` b", "``` `a`` b ```"),
        (" a_b ", "`  a_b  `"),
        ("a\u{202e}b", "`a\\u{202e}b`"),
    ] {
        assert_eq!(markdown_text(text), written);
    }
}

#[test]
fn a_viewer_folder_must_be_whole() {
    let package = tempfile::tempdir().unwrap();
    let find = || Viewer::find(package.path().to_str());
    for name in viewer::FILES {
        assert!(find().err().unwrap().to_string().contains(name));
        fs::write(package.path().join(name), name).unwrap();
    }
    let expected: Vec<_> = viewer::FILES.iter().map(|&name| (name, name.as_bytes().to_vec())).collect();
    assert_eq!(find().unwrap().files, expected);
}

#[test]
#[cfg(not(feature = "viewer"))]
fn a_binary_without_a_viewer_says_what_to_pass() {
    assert!(Viewer::find(None).err().unwrap().to_string().contains("Pass --viewer"));
}

#[test]
fn an_earlier_card_of_the_same_model_is_updated() {
    let folder = tempfile::tempdir().unwrap();
    for name in ["README.md", ".gitattributes"] {
        fs::write(folder.path().join(name), "mine").unwrap();
    }
    let write = |commitment: &[u8], certificate: &[u8]| {
        folder::write(folder.path(), &[(COMMITMENT, commitment), ("a.cert", certificate), PAGE_OF_A_CARD])
    };
    write(b"PANDACOM one", b"old").unwrap();
    write(b"PANDACOM one", b"new").unwrap();
    assert!(write(b"PANDACOM two", b"newer").unwrap_err().to_string().contains("of another model"));
    assert_eq!(fs::read(folder.path().join("a.cert")).unwrap(), b"new");
    assert_eq!(fs::read(folder.path().join("README.md")).unwrap(), b"mine");
}

#[test]
fn an_earlier_card_that_has_gained_a_model_or_a_secret_is_refused() {
    let strays = [
        ("lab.csv", "no part of a card"),
        ("lab.onnx", "never be published"),
        ("private/lab.secret", "never be published"),
        (".backup/old/lab.onnx", "never be published"),
        (".old/lab.onnx.gz", "never be published"),
        (".old/lab.ONNX~", "never be published"),
        (".old/lab.onnx_data", "never be published"),
        ("accuracy.svg", "never be published"),
        (".hidden.tmp", "never be published"),
        ("notes.md", "never be published"),
    ];
    for (name, cause) in strays {
        let folder = tempfile::tempdir().unwrap();
        let write = || folder::write(folder.path(), &[PAGE_OF_A_CARD]);
        write().unwrap();
        let stray = folder.path().join(name);
        fs::create_dir_all(stray.parent().unwrap()).unwrap();
        let contents = match name.rsplit('.').next() {
            Some("csv" | "onnx" | "gz" | "ONNX~" | "onnx_data") => "numbers",
            Some("svg") => PLOT_TITLE,
            _ => "PANDASEC and a seed",
        };
        fs::write(stray, contents).unwrap();
        assert!(write().unwrap_err().to_string().contains(cause), "{name}");
    }
}

#[test]
#[cfg(unix)]
fn a_link_to_a_secrets_folder_is_refused_and_a_loop_ends() {
    let [folder, private] = [(); 2].map(|()| tempfile::tempdir().unwrap());
    std::os::unix::fs::symlink(private.path(), folder.path().join(".data")).unwrap();
    std::os::unix::fs::symlink(folder.path(), private.path().join("back")).unwrap();
    folder::write(folder.path(), &[PAGE_OF_A_CARD]).unwrap();
    fs::write(private.path().join("lab.secret"), "a seed").unwrap();
    let refusal = folder::write(folder.path(), &[PAGE_OF_A_CARD]).unwrap_err();
    assert!(refusal.to_string().contains("never be published"), "{refusal}");
}

#[test]
fn a_folder_with_other_files_is_left_alone() {
    for (name, cause) in
        [(PAGE, "not an earlier card"), ("a.csv", "not an earlier card"), ("a.secret", "never")]
    {
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join(name), "mine").unwrap();
        let error = folder::write(folder.path(), &[(BADGE, b""), PAGE_OF_A_CARD]).unwrap_err().to_string();
        assert!(error.contains(name) && error.contains(cause), "{error}");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
        assert_eq!(fs::read(folder.path().join(name)).unwrap(), b"mine");
    }
}

#[test]
fn the_preview_serves_only_the_card_and_only_on_loopback() {
    let outer = tempfile::tempdir().unwrap();
    fs::create_dir(outer.path().join("card")).unwrap();
    for name in ["card/index.html", "card/a.js", "card/a.secret", "card/.hidden.md", "outside.md"] {
        fs::write(outer.path().join(name), name).unwrap();
    }
    let preview = Preview::bind(&outer.path().join("card"), 0).unwrap();
    let port: u16 =
        preview.url().strip_prefix("http://127.0.0.1:").unwrap().trim_end_matches('/').parse().unwrap();
    assert!(Preview::bind(outer.path(), port).is_err());
    std::thread::spawn(move || preview.run());
    // Connections that say nothing hold up no other.
    let _spare = [(); 6].map(|()| TcpStream::connect(("127.0.0.1", port)).unwrap());
    let get = |path: &str| {
        let mut stream = TcpStream::connect(("127.0.0.1", port)).unwrap();
        write!(stream, "GET {path} HTTP/1.1\r\nConnection: keep-alive\r\n\r\n").unwrap();
        let mut response = String::new();
        stream.read_to_string(&mut response).unwrap();
        response
    };
    assert!(get("/?a=b").ends_with("card/index.html"));
    assert!(get("/a.js").contains("text/javascript"));
    for path in ["/a.secret", "/.hidden.md", "/../outside.md", "/%2e%2e/outside.md", "/gone.js"] {
        assert!(get(path).starts_with("HTTP/1.1 404"), "{path}");
    }
}
