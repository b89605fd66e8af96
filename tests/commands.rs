//! The command line, with no display.

use std::path::Path;
use std::process::{Command, Output};

use serde_json::Value;

const RECIPE: &str = r#"{"steps": [
    {"op": "sketch", "name": "worm", "stroke": [[0, 0], [1, 0]]},
    {"op": "pose", "part": "worm", "joint": [1, 0, 0], "to": [0.8, 0.3, 0]},
    {"op": "reskin", "part": "worm"}
]}"#;

fn run(folder: &Path, arguments: &str) -> Output {
    Command::new(env!("CARGO_BIN_EXE_doodlebone"))
        .args(arguments.split_whitespace())
        .current_dir(folder)
        .env_clear()
        // No backend has this name, so there is no adapter even on a machine with a GPU.
        .env("WGPU_BACKEND", "none")
        .output()
        .unwrap()
}

#[test]
fn make_export_and_inspect_agree() {
    let folder = tempfile::tempdir().unwrap();
    let (folder, read) = (folder.path(), |name: &str| std::fs::read(folder.path().join(name)).unwrap());
    std::fs::write(folder.join("worm.json"), RECIPE).unwrap();
    assert!(run(folder, "make worm.json -o worm.doodlebone --report report.json").status.success());
    let report: Value = serde_json::from_slice(&read("report.json")).unwrap();
    let steps = report["steps"].as_array().unwrap();
    assert_eq!(steps.iter().map(|step| &step["op"]).collect::<Vec<_>>(), ["sketch", "pose", "reskin"]);
    assert!(steps.iter().all(|step| step["ms"].is_f64()));

    for extension in ["glb", "gltf", "obj", "stl"] {
        assert!(run(folder, &format!("make worm.json -o made.{extension}")).status.success());
        assert!(run(folder, &format!("export worm.doodlebone -o exported.{extension}")).status.success());
        assert!(read(&format!("made.{extension}")) == read(&format!("exported.{extension}")));
    }
    assert!(run(folder, "export worm.doodlebone -o lively.doodlebone --motion walk --motion Dance").status.success());
    let lively: Value = serde_json::from_slice(&run(folder, "inspect lively.doodlebone --json").stdout).unwrap();
    assert_eq!(lively["clips"], serde_json::json!(["walk", "dance", "Pose"]));
    let summary: Value = serde_json::from_slice(&run(folder, "inspect worm.doodlebone --json").stdout).unwrap();
    let count = |name: &str| summary["parts"][0][name].as_u64().unwrap();
    assert_eq!((&summary["parts"][0]["name"], &summary["clips"][0]), (&"worm".into(), &"Pose".into()));
    assert!(count("triangles") == 2 * count("vertices") - 4 && count("bones") > 2);
}

#[test]
fn a_failed_run_says_why_and_leaves_the_output_alone() {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in [
        ("good.json", RECIPE),
        ("bad.json", &RECIPE.replace("reskin", "peel")),
        ("empty.json", r#"{"steps": []}"#),
        ("out.glb", "old"),
    ] {
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    for (arguments, code, cause) in [
        ("make bad.json -o out.glb", 1, "bad.json: step 3"),
        ("make missing.json -o out.glb", 1, "missing.json: cannot be read"),
        ("make empty.json -o out.glb", 1, "nothing to export"),
        ("make good.json -o out.glb --report nowhere/report.json", 1, "cannot be written"),
        ("make good.json -o out.glb --report good.json", 1, "would overwrite the input"),
        ("make good.json -o out.docx", 2, ".glb"),
        ("make good.json -o out.glb --motion moonwalk", 2, "walk, run"),
        ("render good.json -o out.png --clip nap", 1, "no clip named \"nap\""),
        ("render good.json -o out.png", 1, "no usable graphics adapter"),
        ("make good.json", 2, "--output"),
        ("bad.json", 1, "step 3"),
    ] {
        let output = run(folder.path(), arguments);
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.code() == Some(code) && message.contains(cause), "{arguments}: {message}");
        assert_eq!(std::fs::read(folder.path().join("out.glb")).unwrap(), b"old");
    }
}

#[test]
fn a_folder_is_rigged_for_an_engine_and_a_bad_file_stops_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    std::fs::create_dir(folder.join("in")).unwrap();
    std::fs::write(folder.join("worm.json"), RECIPE).unwrap();
    std::fs::write(folder.join("in/bad.obj"), "v 0 0 0\nf 1 2 3\n").unwrap();
    for name in ["worm.obj", "worm.stl", "rigged.glb"] {
        assert!(run(folder, &format!("make worm.json -o in/{name}")).status.success());
    }
    let output = run(folder, "rig in -o out --for unreal --triangles 200 --motion walk");
    let errors = String::from_utf8(output.stderr).unwrap();
    assert!(output.status.code() == Some(1) && errors.contains("bad.obj") && errors.contains("1 of 4"), "{errors}");
    for name in ["worm.obj.fbx", "worm.stl.fbx", "rigged.fbx"] {
        let summary: Value =
            serde_json::from_slice(&run(folder, &format!("inspect out/{name} --json")).stdout).unwrap();
        assert!(summary["parts"][0]["triangles"] == 200 && summary["clips"][0] == "walk", "{summary}");
    }
    assert!(run(folder, "rig in/rigged.glb --keep-skeleton -o kept.glb").status.success());
    assert_eq!(run(folder, "rig in/worm.obj --keep-skeleton -o kept.glb").status.code(), Some(1));
    assert_eq!(run(folder, "export in -o all.glb").status.code(), Some(2));
    assert!(String::from_utf8(run(folder, "export in -o in").stderr).unwrap().contains("would be overwritten"));
}

/// The disk is a small one in memory, mounted in a namespace of the test's own.
#[test]
#[ignore = "needs Linux's user namespaces"]
fn a_full_disk_or_a_read_only_folder_is_named_and_the_old_file_stays_whole() {
    const SCRIPT: &str = r#"
        mount -t tmpfs -o size=16k none disk && cd disk || exit 9
        for out in out.doodlebone out.glb out.fbx; do echo old > $out; done
        for state in rw ro; do
            mount -o remount,$state . || exit 9
            for out in *; do "$0" make ../worm.json -o $out; echo $? $(cat $out) $(ls -A | wc -l); done
        done"#;
    let folder = tempfile::tempdir().unwrap();
    std::fs::create_dir(folder.path().join("disk")).unwrap();
    std::fs::write(folder.path().join("worm.json"), RECIPE).unwrap();
    let output = Command::new("unshare")
        .args(["--map-root-user", "--mount", "sh", "-c", SCRIPT, env!("CARGO_BIN_EXE_doodlebone")])
        .current_dir(&folder)
        .output()
        .unwrap();
    let errors = String::from_utf8_lossy(&output.stderr);
    assert_eq!(String::from_utf8_lossy(&output.stdout), "1 old 3\n".repeat(6), "{errors}");
    for cause in ["the disk is full", "is read-only"] {
        assert_eq!(errors.matches(cause).count(), 3, "{errors}");
    }
}

#[test]
fn clips_and_all_the_motions_that_suit_are_added() {
    let folder = tempfile::tempdir().unwrap();
    let (folder, root) = (folder.path(), Path::new(env!("CARGO_MANIFEST_DIR")));
    std::fs::copy(root.join("assets/starters/cat.json"), folder.join("cat.json")).unwrap();
    std::fs::copy(root.join("crates/formats/tests/fixtures/step.bvh"), folder.join("step.bvh")).unwrap();
    assert!(run(folder, "make cat.json -o cat.doodlebone --clips step.bvh --motion all").status.success());
    let summary: Value = serde_json::from_slice(&run(folder, "inspect cat.doodlebone --json").stdout).unwrap();
    let has = |name: &str| summary["clips"].as_array().unwrap().contains(&name.into());
    assert!(["step", "walk", "trot", "fall", "sit"].into_iter().all(has) && !has("fly") && !has("test"));
    assert_eq!(summary["once"], serde_json::json!(["step", "attack", "hit", "die"]));

    assert!(run(folder, "make cat.json -o still.glb").status.success());
    let refused = run(folder, "make cat.json -o none.glb --clips still.glb");
    assert!(refused.status.code() == Some(1) && !folder.join("none.glb").exists());
    assert!(String::from_utf8_lossy(&refused.stderr).contains("nothing to match in still.glb"));
}
