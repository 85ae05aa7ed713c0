//! Tests on arrays, for languages with no "any member": the members are joined into one text, with
//! a separator before and after each.

use ipnet::IpNet;

use super::{Shape, Typed};
use crate::emit::{Notes, regex};
use crate::ir::regex::{Flags, Node};
use crate::ir::{Pattern, Regex, Test};

/// The symbol for the unit separator, which logs do not hold.
pub const SEPARATOR: char = '␟';

/// What to look for in the joined text: any of the patterns, or the regex.
#[derive(Default)]
pub struct Search {
    pub patterns: Vec<Pattern>,
    pub cased: bool,
    pub regex: Option<Node>,
}

/// `None` if the test is not about text.
pub fn search(field: Typed, test: &Test, notes: &mut Notes) -> Option<Search> {
    let Test::Text { patterns, cased } = test else {
        let regex = Some(within(member(field, test, notes)?));
        return Some(Search { regex, ..Search::default() });
    };
    let (mut plain, mut globs) = (Vec::new(), Vec::new());
    for pattern in patterns {
        let text = match Shape::of(pattern) {
            Shape::Equals(text) => format!("{SEPARATOR}{text}{SEPARATOR}"),
            Shape::Prefix(text) => format!("{SEPARATOR}{text}"),
            Shape::Suffix(text) => format!("{text}{SEPARATOR}"),
            Shape::Contains(text) => text.to_owned(),
            Shape::Anything => SEPARATOR.to_string(),
            Shape::Glob => {
                globs.push(pattern);
                continue;
            }
        };
        plain.push(Pattern::framed(true, text, true));
    }
    let regex = (!globs.is_empty()).then(|| within(regex::of_patterns(globs, *cased)));
    Some(Search { patterns: plain, cased: *cased, regex })
}

/// The test as a regex for the whole of one member, if it can be one.
pub fn member(field: Typed, test: &Test, notes: &mut Notes) -> Option<Node> {
    match test {
        Test::Text { patterns, cased } => Some(regex::of_patterns(patterns, *cased)),
        Test::Regex(found) => Some(regex::whole(found, &field.field.name, notes)),
        Test::Numbers(numbers) => {
            let digits: Vec<_> = numbers.iter().map(|n| Pattern::literal(n.to_string())).collect();
            Some(regex::of_patterns(&digits, true))
        }
        Test::Cidr(networks) => {
            let branches: Option<Vec<_>> = networks.iter().map(ipv4).collect();
            let found = Regex::parse(&branches?.join("|"), Flags::default()).ok()?;
            Some(found.root().clone())
        }
        _ => None,
    }
}

fn within(member: Node) -> Node {
    let separator = Node::Char { value: SEPARATOR, fold: false };
    regex::excluding(regex::between(member, &separator, &separator), &[SEPARATOR])
}

fn ipv4(network: &IpNet) -> Option<String> {
    let IpNet::V4(network) = network else {
        return None;
    };
    let bounds = network.network().octets().into_iter().zip(network.broadcast().octets());
    let octets = bounds.map(|(low, high)| match (low, high) {
        (0, 255) => "(?:25[0-5]|2[0-4][0-9]|1[0-9][0-9]|[1-9]?[0-9])".to_owned(),
        _ => {
            let values: Vec<_> = (low..=high).map(|value| value.to_string()).collect();
            format!("(?:{})", values.join("|"))
        }
    });
    Some(octets.collect::<Vec<_>>().join(r"\."))
}
