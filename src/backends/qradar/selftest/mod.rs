//! AQL has no inline events, so a self-test can only ask QRadar whether it accepts a query.

use crate::selftest::{Format, Heading, Probe, Trial};

pub const FORMAT: Format = Format {
    limits: "AQL cannot be given events, so these requests show only that QRadar accepts each \
             query and knows its properties, and not what it finds; set QRADAR_HOST and \
             QRADAR_TOKEN, and run them in a shell",
    takes_events: false,
    // Linux takes no argument longer than 128 KiB.
    most_bytes: 130_000,
    refusal: |_| None,
    print,
    probes: PROBES,
    print_probe: |probe, rules| {
        validation(&format!("{}. Rules that rely on it: {rules}", probe.fact), probe.query)
    },
};

/// Forms that queries use, and that no example of IBM's shows.
const PROBES: &[Probe] = &[
    Probe {
        fact: "IF takes a cast number in one branch and a literal in the other",
        relied_on_by: r"THEN .* ELSE 0",
        query: "SELECT SUM(IF eventcount > 0 THEN DOUBLE(eventcount) ELSE 0) AS 'total' FROM events LAST 1 MINUTES",
        holds: "",
    },
    Probe {
        fact: "the condition of an IF may hold an aggregate",
        relied_on_by: r"IF \(?(?:SUM|MIN|MAX|COUNT)\(",
        query: "SELECT username, IF SUM(eventcount) > 0 THEN 1 ELSE 0 AS 'seen' FROM events GROUP BY username LAST 1 MINUTES",
        holds: "",
    },
    Probe {
        fact: "a subquery may carry the time range",
        relied_on_by: r"FROM \(",
        query: "SELECT MAX(total) AS 'peak' FROM (SELECT username, SUM(eventcount) AS 'total' FROM events GROUP BY username LAST 1 MINUTES)",
        holds: "",
    },
    Probe {
        fact: "REPLACEFIRST takes a regex, a text and a replacement",
        relied_on_by: r"REPLACEFIRST\(",
        query: "SELECT REPLACEFIRST('.+@(.*)', username, '$1') AS 'part' FROM events LAST 1 MINUTES",
        holds: "",
    },
];

fn print(Heading { title, .. }: &Heading, trials: &[Trial]) -> String {
    trials.iter().map(|trial| validation(title, &trial.text)).collect::<Vec<_>>().join("\n")
}

/// A shell command that has QRadar check a query without running it.
fn validation(heading: &str, query: &str) -> String {
    let quoted = query.replace('\'', r"'\''");
    format!(
        "# {heading}\n# Passed if the reply lists no error.\n\
         curl --silent --show-error --header \"SEC: $QRADAR_TOKEN\" \
         \"https://$QRADAR_HOST/api/ariel/validators/aql\" \\\n  \
         --data-urlencode 'query_expression={quoted}'"
    )
}
