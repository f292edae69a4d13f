//! Subversion projects that were moved, or that do not have the usual folders.

use crate::harness::*;

/// Makes a project that was moved twice, last in revision 7, and returns the repository's URL.
/// Revision N was made on the first of January of the year 2010 + N.
fn moved_project(project: &Project) -> String {
    let root = format!("file://{}/svn/lib", project.world.root.display());
    project.write("work/trunk/a.js", "first");
    let script = format!(
        "set -e; mkdir ../svn work/tags work/branches; svnadmin create ../svn/lib
         old={root}/incubator/gauge; svn import -m 1 work $old
         svn cp -m 2 $old/trunk $old/tags/1.0.0; svn cp -m 3 $old/trunk $old/branches/next
         svn import -m 4 work/trunk/a.js $old/trunk/b.js
         svn import -m 5 work/trunk/a.js $old/branches/next/c.js
         svn mv -m 6 $old {root}/between; svn mv -m 7 {root}/between {root}/gauge
         for rev in 1 2 3 4 5 6 7; do
             echo -n 201$rev-01-01T00:00:00.000000Z > date
             svnadmin setrevprop ../svn/lib -r $rev svn:date date
         done"
    );
    project.shell(&script).ok();
    root
}

fn wanting_each_kind(url: &str) -> Value {
    json!({
        "tag": format!("{url}#^1"),
        "branch": format!("{url}#next"),
        "trunk": format!("{url}#trunk"),
        "revision": format!("{url}#r1"),
    })
}

#[test]
#[ignore = "needs Bower, Nix and Subversion"]
fn a_moved_project_gives_bowers_tree_and_survives_another_move() {
    let world = World::start();
    let project = Project::new(&world, json!({}));
    let root = moved_project(&project);
    project.want(wanting_each_kind(&format!("svn+{root}/gauge")));
    let expected = project.installed_by_bower();
    project.ok("lock");
    assert_same(&project.installed(), &expected);

    let served = format!("svn://127.0.0.1:{}/lib/gauge", daemons::svn(&world));
    project.want(wanting_each_kind(&served));
    project.ok("update");
    let tree = project.installed();
    project
        .shell(&format!("svn mv -m 8 {root}/gauge {root}/attic"))
        .ok();
    project.clear_cache();
    assert_same(&project.installed(), &tree);
    assert_same(&project.built(), &tree);
    project.empty_store();
    assert_same(&project.exported(), &tree);
}

#[test]
#[ignore = "needs Subversion"]
fn before_follows_a_moved_project_back_to_where_a_branch_was_made() {
    let world = World::start();
    let project = Project::new(&world, json!({}));
    let url = format!("svn+{}/gauge", moved_project(&project));
    project.want(wanting_each_kind(&url));
    project.fails("lock --before 2012-06-01", &["the first commit on next"]);
    project.ok("lock --before 2013-06-01");
    let tree = project.installed();
    assert_eq!(tree["tag/a.js"], "first");
    assert!(!tree.contains_key("trunk/b.js") && !tree.contains_key("branch/c.js"));
}

#[test]
#[ignore = "needs Subversion"]
fn a_repository_with_an_unexpected_shape_is_not_called_gone() {
    let world = World::start();
    let project = Project::new(&world, json!({}));
    let root = moved_project(&project);
    project
        .shell(&format!(
            "svn mkdir -m 8 --parents {root}/untagged/trunk && mkdir plain.git"
        ))
        .ok();
    for (source, expected) in [
        (format!("svn+{root}#1"), "its folders include gauge"),
        (format!("svn+{root}/gauge/trunk"), "no folder named trunk"),
        (format!("svn+{root}#r1"), "no folder trunk in revision 1"),
        (format!("svn+{root}/gauge#r99"), "in revision 99"),
        (format!("svn+{root}/untagged#^1"), "name a branch"),
        ("./plain.git#1".to_owned(), "cannot open the repository"),
    ] {
        project.want(json!({"a": source}));
        assert_lacks(&project.fails("lock", &[expected]).stderr, "gone");
    }
    project.want(json!({"a": format!("svn+{root}/absent#1")}));
    project.fails("lock", &["gone for good"]);
}
