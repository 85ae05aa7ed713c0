//! Holds the quick reader to the trees of the full parser.

use proptest::prelude::*;

use crate::source::SourceFile;
use crate::source::embedded::{self, BACKENDS};
use crate::yaml::{Kind, Node, load};

const RULE: &str = "\
title: A rule # note
description: |
    Two

      lines
empty:
detection:
    one:
        - a|re: 'it''s'
          b: \"x\"
        - c:
              - 0x1F
              - C:\\a#b
    two: |
        text
    # comment
    three: null
level: high
";

const PIPELINE: &str = r#"- {type: a, when: &one [{x: 'y', "z": [1, b c]}], none: [], all: {}} # note
- &two
  '@key': *one
  fields:
    [a, .b, &three "\t\"\\",
     ^c, *three]
  text: >-
    folded
    lines
  more: &four |-
    kept
- - *two
  - >
    last
"#;

fn outline(node: &Node) -> String {
    let inner: Vec<_> = match &node.kind {
        Kind::Scalar(..) => vec![format!("{:?}", node.kind)],
        Kind::List(items) => items.iter().map(outline).collect(),
        Kind::Map(entries) => entries
            .iter()
            .map(|entry| format!("{}: {}", outline(&entry.key), outline(&entry.value)))
            .collect(),
    };
    format!("{:?} [{}]", node.range, inner.join("\n"))
}

/// Whether the quick reader takes the text. It panics if the two disagree.
fn is_read_alike(text: &str) -> bool {
    let file = SourceFile::new("rule.yml", text);
    let Some(quick) = super::document(&file) else {
        return false;
    };
    match &load::documents(&file)[..] {
        [Ok(full)] => assert_eq!(outline(&quick), outline(full), "{text}"),
        _ => panic!("the full parser does not find one document in {text:?}"),
    }
    true
}

#[test]
fn usual_rules_and_pipelines_are_taken() {
    assert!(is_read_alike(RULE));
    assert!(is_read_alike(PIPELINE));
}

/// The full parser would take most of the time that one rule needs.
#[test]
fn every_built_in_pipeline_is_taken() {
    let defaults = BACKENDS.dirs().flat_map(|backend| backend.files());
    let pipelines = embedded::files_in("pipelines").map(|(_, file)| file);
    let files =
        defaults.chain(pipelines).filter(|it| it.path().extension() == Some("yml".as_ref()));
    let left = files.filter(|file| !is_read_alike(file.contents_utf8().unwrap()));
    assert_eq!(left.map(|file| file.path()).collect::<Vec<_>>(), [""; 0].map(std::path::Path::new));
}

#[test]
fn aliases_that_multiply_are_left_to_the_full_parser() {
    let level =
        |n: usize| format!("a{}: &a{0} [{}]\n", n + 1, vec![format!("*a{n}"); 10].join(", "));
    let text = |levels| format!("a0: &a0 x\n{}", (0..levels).map(level).collect::<String>());
    assert!(is_read_alike(&text(2)));
    assert!(!is_read_alike(&text(9)));
}

fn cases() -> u32 {
    ProptestConfig::default().cases.max(6000)
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(cases()))]

    #[test]
    fn no_edit_makes_the_readers_disagree(
        text in prop::sample::select(&[RULE, PIPELINE][..]),
        edits in prop::collection::vec(
            (0..RULE.len(), 0..6_usize, r#"([ \n]{1,5}|[-:#'"|a1é,\[\]{}&*>\\\t\u{85}\u{2028}]|[ -~]|- |: |, |\*one|&one ){0,3}"#),
            1..4,
        ),
    ) {
        let mut text = text.to_owned();
        for (at, length, new) in edits {
            let range = text.floor_char_boundary(at)..text.floor_char_boundary(at + length);
            text.replace_range(range, &new);
        }
        is_read_alike(&text);
    }
}

mod corpus {
    use crate::source::yaml_files;

    #[test]
    #[ignore = "needs SIGC_CORPUS"]
    fn most_rules_are_taken_and_read_alike() {
        let folder = std::env::var("SIGC_CORPUS").expect("SIGC_CORPUS is not set");
        let paths = yaml_files(folder.as_ref());
        let texts = paths.iter().flat_map(std::fs::read_to_string);
        let taken = texts.filter(|text| super::is_read_alike(text)).count();
        assert!(taken > 3_000, "{taken}");
    }
}
