//! A certificate that is refused although its issuer is trusted.

use crate::harness::*;
use rcgen::{CertificateParams, KeyPair, date_time_ymd};

#[test]
fn the_message_names_the_real_fault_of_a_certificate() {
    let world = World::start();
    world.serve("git.example.org/a.js", Reply::ok("one"));
    let project = Project::wanting(&world, json!({"a": "https://git.example.org/a.js"}));
    for (host, years, expected) in [
        ("git", 2019..2020, ["expired on 2020-04-01", "renew"]),
        ("git", 2990..2991, ["not valid until 2990-04-01", "clock"]),
        ("other", 2019..2991, ["another host", "other.example.org"]),
    ] {
        let mut params = CertificateParams::new([format!("{host}.example.org")]).unwrap();
        params.not_before = date_time_ymd(years.start, 4, 1);
        params.not_after = date_time_ymd(years.end, 4, 1);
        let key = KeyPair::generate().unwrap();
        project.write("../ca.pem", params.self_signed(&key).unwrap().pem());
        project.write("key.pem", key.serialize_pem());
        world
            .server
            .present(&world.root.join("ca.pem"), &project.path("key.pem"));

        let message = project.fails("", &expected).stderr;
        assert_lacks(&message, "issuer");
        assert_has(&message, &["\"strict-ssl\": false"]);
        project.command("").env("bower_strict_ssl", "false").ok();
    }
}
