//! Reads `--set` arguments and values files.

use std::sync::Arc;

use super::{Assignment, Table, Tuning, Values};
use crate::diagnostic::{Code, Diagnostic, Name, Result, Span, Spanned};
use crate::parse::{self, given, untyped};
use crate::sigma::{Given, Threshold, Value};
use crate::source::SourceFile;
use crate::yaml::{self, Entry, Node};

impl Values {
    /// Takes in `NAME=VALUE`. A value in brackets or quotes is YAML, and any other is as written.
    pub fn set(&mut self, argument: &str) -> Result<()> {
        let whole = SourceFile::new("--set", argument);
        let Some((name, text)) = whole.text().split_once('=').filter(|(name, _)| !name.is_empty())
        else {
            let message = format!("`--set {argument}` is not of the form NAME=VALUE");
            return Err(Diagnostic::new(Code::InvalidValue, message));
        };
        let is_yaml =
            [("[", ']'), ("'", '\''), ("\"", '"'), ("{file:", '}'), ("{lookup:", '}')].iter().any(
                |&(open, close)| text.len() > 1 && text.starts_with(open) && text.ends_with(close),
            );
        let given = if is_yaml {
            given(&yaml::document(&SourceFile::new("--set", text))?)?
        } else {
            let value = untyped(&whole, name.len() + 1..whole.text().len());
            Given { span: value.span.clone(), values: vec![value], is_list: false, lookup: None }
        };
        let name = Name::new(name.trim().to_owned(), Span::new(&whole, 0..name.len()));
        self.set.insert(name.to_string(), Assignment { name, given });
        Ok(())
    }

    /// Takes in one value, or the members of a list. No text is read as YAML, so none names a file.
    pub fn assign(&mut self, name: &str, texts: &[&str], is_list: bool) {
        let whole = |text: &str| {
            let file = SourceFile::detached("<value>", text);
            Span::new(&file, 0..file.text().len())
        };
        let value = |&text: &&str| Value {
            scalar: parse::infer(text),
            text: text.to_owned(),
            segments: Box::default(),
            span: whole(text),
        };
        let name = Name::new(name.to_owned(), whole(name));
        let values = texts.iter().map(value).collect();
        let given = Given { values, is_list, lookup: None, span: name.span.clone() };
        self.set.insert(name.to_string(), Assignment { name, given });
    }

    /// Takes in a values file, whose entries win over earlier ones.
    pub fn read(&mut self, file: &Arc<SourceFile>) -> Result<()> {
        let root = yaml::document(file)?;
        let map = root.record(&["values", "rules"]).map_err(|problem| {
            problem.help("a value goes beneath `values:`, and a rule's tuning beneath `rules:`")
        })?;
        self.shared.extend(map.optional("values", table)?.unwrap_or_default());
        for entry in map.optional("rules", Node::map)?.map_or(&[][..], |rules| rules.entries) {
            let tuning = tuning(entry, self.files_read)?;
            self.tunings.entry(entry.key().to_lowercase()).or_default().push(tuning);
        }
        self.files_read += 1;
        Ok(())
    }

    /// Takes in a map of names to values, which win over all others.
    pub fn overrule(&mut self, node: &Node) -> Result<()> {
        self.set.extend(table(node)?);
        Ok(())
    }
}

fn table(node: &Node) -> Result<Table> {
    let assignment = |entry: &Entry| {
        let given = given(&entry.value)?;
        Ok((entry.key().to_owned(), Assignment { name: entry.name(), given }))
    };
    node.map()?.entries.iter().map(assignment).collect()
}

fn tuning(entry: &Entry, layer: usize) -> Result<Tuning> {
    let map = entry.value.record(&["values", "condition", "timespan", "schedule"])?;
    let thresholds = map.optional("condition", |node| {
        let thresholds =
            parse::thresholds(node.record(&Threshold::OPERATORS.map(|(name, _)| name))?)?;
        if thresholds.is_empty() {
            return Err(node.expected("a threshold such as `{gte: 10}`"));
        }
        Ok(Spanned::new(thresholds, node.span()))
    })?;
    Ok(Tuning {
        key: entry.name(),
        layer,
        values: map.optional("values", table)?.unwrap_or_default(),
        thresholds,
        timespan: map.optional("timespan", parse::quantity)?,
        schedule: map.optional("schedule", parse::schedule)?.unwrap_or_default(),
    })
}
