//! Derived fields in KQL.

use foldhash::{HashMap, HashMapExt};

use super::{TIME, members, name, string, text};
use crate::emit::condition::Typed;
use crate::emit::{Notes, regex};
use crate::ir::regex::{Anchor, Flavour, Node, Printer};
use crate::ir::{Derivation, Derived, Effect, Events, Field, FieldType, Regex};

/// A longer formula is easier to read under a name of its own.
const LONGEST_INNER: usize = 300;

/// An `extend` for each derived field. One that only feeds one other is written inside that.
pub fn stages(events: &Events, notes: &mut Notes) -> Vec<String> {
    let mut inner: HashMap<&str, String> = HashMap::new();
    let mut stages = Vec::new();
    let needs_column = needing_columns(events);
    for derived in &events.derived {
        if derived.name == TIME {
            let reason = "a derived field of this name would replace the time of each event";
            notes.add(Effect::Unsupported, reason, TIME);
        }
        if let Derivation::Pick(pick) = &derived.how {
            stages.push(members::pick(derived, pick, notes));
            continue;
        }
        let input = |field: &Field| {
            if field.is_array() {
                Typed::or(field, FieldType::String)
                    .refuse("KQL cannot derive a field from each member of an array", notes);
            }
            let formula = field.is_derived().then(|| inner.remove(field.name.as_str()));
            formula.flatten().unwrap_or_else(|| text(field))
        };
        let inputs: Vec<_> = derived.inputs().map(input).collect();
        let formula = formula(derived, &inputs, notes);
        if needs_column.get(derived.name.as_str()) == Some(&false) && formula.len() <= LONGEST_INNER
        {
            inner.insert(&derived.name, formula);
        } else {
            stages.push(format!("extend {} = {formula}", name(&derived.name)));
        }
    }
    stages
}

/// For each field that is read, whether anything reads it beyond one place in one formula.
fn needing_columns(events: &Events) -> HashMap<&str, bool> {
    let tested = events.source.scope.fields().into_iter().chain(events.predicate.fields());
    let read = tested.chain(events.fields.values());
    let mut needs: HashMap<_, _> = read.map(|field| (field.name.as_str(), true)).collect();
    for derived in &events.derived {
        let repeats = matches!(
            derived.how,
            Derivation::Join(_) | Derivation::Subnet { .. } | Derivation::Pick(_)
        );
        for input in derived.inputs() {
            needs.entry(&input.name).and_modify(|needs| *needs = true).or_insert(repeats);
        }
    }
    needs
}

fn formula(derived: &Derived, inputs: &[String], notes: &mut Notes) -> String {
    let input = &inputs[0];
    match &derived.how {
        Derivation::Replace(pairs) => pairs.iter().fold(input.clone(), |text, (old, new)| {
            format!("replace_string({text}, {}, {})", string(old), string(new))
        }),
        Derivation::Join(separator) => joined(inputs, &string(separator)),
        Derivation::FirstOf => first_of(inputs),
        Derivation::Pick(_) => unreachable!("`stages` takes a pick"),
        Derivation::Listed(_) => unreachable!("KQL reads a list by a test"),
        Derivation::Constant(constant) => string(constant),
        Derivation::Lower => format!("tolower({input})"),
        Derivation::Subnet { ipv4, ipv6: None } => format!("format_ipv4({input}, {ipv4})"),
        Derivation::Subnet { ipv4, ipv6: Some(ipv6) } => format!(
            "iff({input} contains \":\", parse_ipv6_mask({input}, {ipv6}), format_ipv4({input}, {ipv4}))"
        ),
        Derivation::Extract(found) => {
            format!("extract({}, 1, {input})", string(&extractor(derived, found, notes)))
        }
    }
}

/// `coalesce` passes over an empty string as it does over null.
fn first_of(inputs: &[String]) -> String {
    match inputs {
        [only] => only.clone(),
        _ => format!("coalesce({})", inputs.join(", ")),
    }
}

fn joined(inputs: &[String], separator: &str) -> String {
    let mut parts = vec![inputs[0].clone()];
    for (position, input) in inputs.iter().enumerate().skip(1) {
        let before = first_of(&inputs[..position]);
        parts.push(format!("iff(isempty({before}) or isempty({input}), \"\", {separator})"));
        parts.push(input.clone());
    }
    format!("strcat({})", parts.join(", "))
}

fn extractor(derived: &Derived, found: &Regex, notes: &mut Notes) -> String {
    let is_special =
        |node: &Node| regex::needs_backtracking(node) || matches!(node, Node::Anchor(_));
    if !found.root().contains(&is_special) {
        return Printer::new(Flavour::Rust).print(found.root());
    }
    let root = regex::for_capture(found);
    if root.contains(&regex::needs_backtracking) {
        Typed::or(&derived.from, FieldType::String)
            .refuse("KQL cannot extract with lookaround, backreferences or atomic groups", notes);
    }
    let root = root.rewrite(&mut |node| match node {
        Node::Anchor(Anchor::LastLineEnd) => {
            let reason = "in KQL, `$` does not match before a closing line break";
            notes.add(Effect::MayDiffer, reason, &derived.name);
            Node::Anchor(Anchor::End)
        }
        node => node,
    });
    Printer::new(Flavour::Rust).print(&root)
}
