  # As `nix-prefetch-url --unpack`: a single entry at the top is the tree.
  fetchArchive =
    arguments:
    fetchzip (
      arguments
      // {
        stripRoot = false;
        postFetch = ''
          mapfile -d "" top < <(find "$out" -mindepth 1 -maxdepth 1 -print0)
          if [ ''${#top[@]} = 1 ]; then
            mv "''${top[0]}" "$TMPDIR/only" && rmdir "$out" && mv "$TMPDIR/only" "$out"
            # fetchzip would go on to make a file executable.
            [ -d "$out" ] || exit 0
          fi
        '';
      }
    );
