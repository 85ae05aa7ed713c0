//! The call that tests an address against networks, which both languages have under their own name.

use ipnet::IpNet;

use crate::emit::condition::Expr;

pub fn within(function: &str, address: &str, networks: &[&IpNet]) -> Expr {
    if networks.is_empty() {
        return Expr::FALSE;
    }
    let blocks = networks.iter().map(|network| format!("\"{network}\""));
    Expr::one_of(function, [""; 2], [address.to_owned()].into_iter().chain(blocks).collect())
}
