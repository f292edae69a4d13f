  # The files as they were committed, whatever .gitattributes says about line ends.
  fetchAsCommitted =
    arguments:
    fetchgit (
      arguments
      // {
        leaveDotGit = true;
        postFetch = ''
          cd "$out" && mkdir -p .git/info
          echo '* -text -eol -crlf -ident -filter -working-tree-encoding' > .git/info/attributes
          rm -f .git/index && git read-tree HEAD && git checkout-index --all --force && rm -rf .git
        '';
      }
    );
