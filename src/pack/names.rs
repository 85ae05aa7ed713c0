//! Each rule's id and names in a SIEM. They are given out over the whole rule set, so that neither
//! a selection nor a failure passes one rule's name to another.

use std::collections::{HashMap, HashSet};

use uuid::Uuid;

use super::Request;
use super::text::{length, one_line, shortened, slug};
use crate::files::Namer;
use crate::link::RuleId;

/// Derived ids are for ever, so this never changes.
const NAMESPACE: Uuid = Uuid::from_u128(0x8c1d_42f7_63ab_4e09_b5d2_7e90_a3c4_16f8);

#[derive(Clone)]
pub struct Names {
    /// The rule's own id, unless that is no UUID or an earlier rule has it too.
    pub id: Uuid,
    pub shares_id: bool,
    /// What the SIEM shows.
    pub display: String,
    /// For files and macros.
    pub slug: String,
}

pub fn digest(bytes: &[u8]) -> Uuid {
    Uuid::new_v5(&NAMESPACE, bytes)
}

/// Eight hex digits that stand for a text, to tell two names apart.
pub fn short_digest(text: &str) -> String {
    format!("{:08x}", digest(text.as_bytes()).as_fields().0)
}

pub fn assign(request: &Request) -> HashMap<RuleId, Names> {
    let rules = request.job.rules;
    let (mut ids, mut displays, mut slugs) = (HashSet::new(), Namer::default(), Namer::default());
    let names = rules.outputs().map(|rule| {
        let (written, title) = (&rules[rule].id, &rules[rule].document.meta.title);
        let own = Uuid::try_parse(written).unwrap_or_else(|_| digest(written.as_bytes()));
        let mut id = own;
        while !ids.insert(id) {
            id = digest(format!("{id}\n{}\n{title}", rules.source(rule).stem()).as_bytes());
        }
        let names = Names {
            id,
            shares_id: id != own,
            display: claim(&mut displays, id, |mark| {
                (request.format().display_name)(request, Title { text: &one_line(title), id, mark })
            }),
            slug: claim(&mut slugs, id, |mark| match mark {
                Some(mark) => format!("{}_{mark}", slug(title)),
                None => slug(title),
            }),
        };
        (rule, names)
    });
    names.collect()
}

/// The first free name: unmarked, marked with the start of the id, or with all of it.
fn claim(namer: &mut Namer, id: Uuid, name: impl Fn(Option<&str>) -> String) -> String {
    let id = id.simple().to_string();
    let free = namer.first_free([None, Some(&id[..8])].into_iter().map(&name));
    free.unwrap_or_else(|| name(Some(&id)))
}

/// A rule's title on one line, on its way to becoming a name.
#[derive(Clone, Copy)]
pub struct Title<'a> {
    pub text: &'a str,
    pub id: Uuid,
    /// What tells it from an earlier rule of the same name.
    pub mark: Option<&'a str>,
}

impl Title<'_> {
    /// At most `room` long. A title that is cut is always marked, since what told it from others
    /// may be gone.
    pub fn fitted(self, room: usize) -> String {
        let id = self.id.simple().to_string();
        match self.mark.or((length(self.text) > room).then_some(&id[..8])) {
            Some(mark) => format!("{} ({mark})", shortened(self.text, room - mark.len() - 3)),
            None => self.text.to_owned(),
        }
    }
}
