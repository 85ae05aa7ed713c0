//! A plan's expressions in SPL.

use super::Writer;
use crate::backends::splunk::spl::{eval, string, variable};
use crate::emit::condition::Syntax;
use crate::emit::plan::print::{Binds, Printed, Spelling};
use crate::emit::plan::{Call, Expr, Type};
use crate::ir::Duration;

impl Spelling for Writer<'_> {
    const SYNTAX: &'static Syntax = &eval::SYNTAX;
    const EQUAL: &'static str = "=";
    const SPACE: &'static str = "";
    const NOW: &'static str = "now()";

    fn column(&self, name: &str) -> Printed {
        Printed::atom(variable(name))
    }

    fn text(&self, text: &str) -> String {
        string(text)
    }

    fn span(&self, span: Duration) -> String {
        span.seconds().to_string()
    }

    fn null(&self, _: Type) -> String {
        "null()".to_owned()
    }

    fn presence(&self, name: &str, present: bool) -> Printed {
        let function = if present { "isnotnull" } else { "isnull" };
        Printed::atom(format!("{function}({})", variable(name)))
    }

    fn labelled(&self, labels: &[String]) -> Printed {
        self.one_of(self.label, labels, |column, list| format!("in({column}, {list})"))
    }

    fn choice(&self, when: &Expr, then: &Expr, otherwise: &Expr) -> Printed {
        self.function("if", [when, then, otherwise])
    }

    fn call(&self, call: Call, arguments: &[Expr]) -> Printed {
        match call {
            Call::Round => self.function("round", arguments),
            Call::Root => self.function("sqrt", arguments),
            Call::Greatest => self.function("max", arguments),
            Call::Coalesce => self.function("coalesce", arguments),
            Call::Real | Call::List => self.print(&arguments[0]),
        }
    }

    fn bucket(&self, time: &Expr, span: Duration) -> Printed {
        let (time, seconds) = (self.print(time).at(Binds::Product), span.seconds());
        Printed(format!("floor({time} / {seconds}) * {seconds}"), Binds::Product)
    }

    fn combination(&self, names: &[String]) -> Printed {
        let parts = names.iter().map(|name| format!("len({0}).\":\".{0}", variable(name)));
        Printed(parts.collect::<Vec<_>>().join(".\",\"."), Binds::Loosely)
    }
}
