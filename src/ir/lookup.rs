//! Lists that the SIEM holds, so that they can change while a query stays as it is.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use ipnet::IpNet;

use super::{Effect, Events, Note, Pattern, Predicate, Rule, Test};

/// A list, by the name that the SIEM knows it under.
#[derive(Debug, PartialEq, Eq)]
pub struct List {
    /// Letters and digits, with spaces, `_`, `-` or `.` between them. It has no `__`.
    pub name: String,
    /// The members in its file, if it has one.
    pub members: Option<Vec<Pattern>>,
}

/// A value passes if it fits a member of the list.
#[derive(Debug, PartialEq, Eq)]
pub struct Lookup {
    pub list: Arc<List>,
    pub fit: Fit,
    /// The same test with the file's members written out. A value has to pass one of these.
    pub written: Option<Vec<Test>>,
}

/// How a value is compared with a member.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Fit {
    AnyCase,
    Cased,
    /// The value is an address, and the member a network.
    Network,
}

impl Hash for Lookup {
    /// Predicates are hashed often, and a list can be long.
    fn hash<H: Hasher>(&self, state: &mut H) {
        (&self.list.name, self.fit).hash(state);
    }
}

impl List {
    /// The note on a query that holds the file's members in place of the list's name.
    pub fn written_note(&self, cause: &str) -> Note {
        let reason = format!(
            "{cause}, so the query holds the members of the list's file, and a change in the SIEM does not reach it"
        );
        Note::new(Effect::Remark, reason).about(&self.name)
    }
}

impl Lookup {
    /// The members that are known.
    pub fn members(&self) -> &[Pattern] {
        self.list.members.as_deref().unwrap_or_default()
    }

    /// The known members as text, with `*` for any run of characters.
    pub fn texts(&self) -> impl Iterator<Item = String> {
        self.members().iter().map(Pattern::with_signs)
    }

    /// The known members, if they are read as networks.
    pub fn networks(&self) -> impl Iterator<Item = &IpNet> {
        self.written.iter().flatten().flat_map(|test| match test {
            Test::Cidr(networks) => &networks[..],
            _ => &[],
        })
    }

    pub fn has_wildcards(&self) -> bool {
        self.members().iter().any(|member| member.as_literal().is_none())
    }

    /// The name in a SIEM where the list, and not the query, decides how members are compared. A
    /// file gives one list for each way. With no file, the name is the site's own.
    pub fn name_for_fit(&self) -> String {
        let suffix = match self.fit {
            _ if self.written.is_none() => "",
            Fit::AnyCase => "",
            Fit::Cased => "__cased",
            Fit::Network => "__cidr",
        };
        format!("{}{suffix}", self.list.name)
    }
}

impl Events {
    /// Its tests against lists, in written order.
    pub fn lookups(&self) -> Vec<&Arc<Lookup>> {
        let mut lookups = Vec::new();
        for predicate in [&self.source.scope, &self.predicate] {
            predicate.for_each_leaf(&mut |leaf| {
                if let Predicate::Test(_, Test::Lookup(lookup)) = leaf {
                    lookups.push(lookup);
                }
            });
        }
        lookups
    }
}

impl Rule {
    pub fn lookups(&self) -> impl Iterator<Item = &Arc<Lookup>> {
        self.leaves().into_iter().flat_map(Events::lookups)
    }
}
