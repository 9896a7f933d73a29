package dev.onlooker.node.config;

import dev.onlooker.monitor.watch.HeldKey;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.store.DurableFiles;
import dev.onlooker.witness.wire.MalformedException;
import dev.onlooker.witness.wire.Text;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Gathers the keys in files, and in folders as ACME clients lay them out. It follows links. */
final class KeySearch {
  private static final int MOST_FILES = 100_000;
  private static final int MOST_WARNINGS = 20;
  private static final int DEEPEST = 16;

  /** Scripts and documents may quote a key, and OpenSSH's lists hold other people's. */
  private static final Pattern NOT_OURS =
      Pattern.compile(
          "(?is)\\..*|readme.*|known_hosts.*|authorized_keys.*"
              + "|.*\\.(sh|py|md|html|json|conf|env|log|lock|ocsp|sig)");

  private static final Pattern PROMISES_KEY =
      Pattern.compile("(?is).*\\.(pem|crt|cer|cert|der|pub|csr|vkey|p7b|p12|pfx|jks)");

  private static final Pattern SECRET =
      Pattern.compile("(?is)privkey.*|.*key\\.pem|.*\\.(key|p12|pfx|jks)|dhparams?\\.pem");

  private static final Pattern ARCHIVED = Pattern.compile("(cert|fullchain)\\d+\\.pem");

  private final List<HeldKey> keys = new ArrayList<>();
  private final Set<Path> files = new LinkedHashSet<>();
  private final Set<Path> entered = new HashSet<>();
  private final Set<Path> archives = new HashSet<>();
  private final Set<Hash> earlier = new HashSet<>();
  private final List<String> warnings = new ArrayList<>();
  private int seen;

  /**
   * @throws MalformedException if the path itself is of no use
   */
  void add(Path path) throws MalformedException {
    files.add(path);
    if (!Files.isDirectory(path)) {
      List<HeldKey> held = KeyFiles.read(path);
      try {
        requireOwn(held);
      } catch (MalformedException e) {
        throw new MalformedException(path + ": " + e.getMessage());
      }
      keys.addAll(held);
      addArchiveOf(path);
      return;
    }
    int before = keys.size();
    if (addFolder(path, 0)
        && HeldKey.withoutAuthorities(keys.subList(before, keys.size())).isEmpty()) {
      warn(path + " holds no certificate or key of your own yet, so it silences nothing");
    }
  }

  static List<HeldKey> requireOwn(List<HeldKey> held) throws MalformedException {
    List<HeldKey> own = HeldKey.withoutAuthorities(held);
    if (own.isEmpty()) {
      throw new MalformedException(
          held.isEmpty()
              ? KeyFiles.NO_KEY
              : "it holds only a CA's certificate, and nothing is silenced by its issuer; give"
                  + " your own certificates, or their public keys");
    }
    return own;
  }

  /** False if it has been read already, by this name or another. */
  private boolean addFolder(Path folder, int depth) throws MalformedException {
    List<Path> children;
    try (Stream<Path> listed = Files.list(folder)) {
      if (!entered.add(folder.toRealPath())) {
        return false;
      }
      children = listed.limit(MOST_FILES + 1L).sorted().toList();
    } catch (IOException e) {
      throw new MalformedException("cannot read " + folder + ": " + DurableFiles.reason(e));
    } catch (UncheckedIOException e) {
      throw new MalformedException("cannot read " + folder + ": " + e.getMessage());
    }
    files.add(folder);
    int before = keys.size();
    var secrets = new ArrayList<String>();
    for (Path child : children) {
      if (++seen > MOST_FILES) {
        if (seen == MOST_FILES + 1) {
          warn("only the first " + MOST_FILES + " files are read, up to " + child);
        }
        break;
      }
      String name = String.valueOf(child.getFileName());
      try {
        addChild(child, name, depth);
      } catch (MalformedException e) {
        String fault = String.valueOf(e.getMessage());
        if (SECRET.matcher(name).matches()) {
          secrets.add(fault);
        } else {
          warn(fault);
        }
      }
    }
    // A private key is rightly closed to us, and the certificate beside it has the same key.
    if (keys.size() == before) {
      secrets.forEach(this::warn);
    }
    return true;
  }

  private void addChild(Path child, String name, int depth) throws MalformedException {
    if (Files.isDirectory(child)) {
      if (depth == DEEPEST) {
        throw new MalformedException(child + " is more than " + DEEPEST + " folders deep");
      }
      if (!name.startsWith(".")) {
        addFolder(child, depth + 1);
      }
    } else if (!NOT_OURS.matcher(name).matches()) {
      files.add(child);
      List<HeldKey> held = KeyFiles.read(child);
      if (held.isEmpty() && PROMISES_KEY.matcher(name).matches()) {
        throw new MalformedException(child + ": " + KeyFiles.NO_KEY);
      }
      keys.addAll(held);
      addArchiveOf(child);
    }
  }

  /** certbot links to the latest of a numbered series, and a log may hold the earlier ones too. */
  private void addArchiveOf(Path link) {
    if (!Files.isSymbolicLink(link)) {
      return;
    }
    try {
      Path latest = link.toRealPath();
      Path archive = latest.resolveSibling("");
      if (isArchived(latest) && archives.add(archive)) {
        try (Stream<Path> listed = Files.list(archive)) {
          listed.limit(MOST_FILES).filter(KeySearch::isArchived).sorted().forEach(this::addEarlier);
        }
      }
    } catch (IOException | UncheckedIOException e) {
      warn("cannot list the earlier certificates of " + link);
    }
  }

  private static boolean isArchived(Path file) {
    return ARCHIVED.matcher(String.valueOf(file.getFileName())).matches();
  }

  private void addEarlier(Path file) {
    try {
      HeldKey.withoutAuthorities(KeyFiles.read(file))
          .forEach(key -> key.certificate().ifPresent(earlier::add));
    } catch (MalformedException e) {
      warn(String.valueOf(e.getMessage()));
    }
  }

  void warn(String fault) {
    if (warnings.size() <= MOST_WARNINGS) {
      warnings.add(
          "expected: "
              + (warnings.size() < MOST_WARNINGS
                  ? Text.printable(fault)
                  : "there are more such faults"));
    }
  }

  List<HeldKey> keys() {
    return keys;
  }

  Set<Hash> earlierCertificates() {
    return Set.copyOf(earlier);
  }

  List<Path> files() {
    return List.copyOf(files);
  }

  List<String> warnings() {
    return List.copyOf(warnings);
  }
}
