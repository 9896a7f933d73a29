package dev.onlooker.node.cli.setup;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.onlooker.node.config.KeyArgument;
import dev.onlooker.witness.crypto.Algorithm;
import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.store.DurableFiles;
import dev.onlooker.witness.wire.MalformedException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * The files beside a configuration that hold the witness's newest public key of each kind. They are
 * for handing out, and the node never reads them, so a failure is only a note for the user.
 */
final class PublicKeyFiles {
  private PublicKeyFiles() {}

  /** Never overwrites. Says what it did. */
  static List<String> create(Path folder, List<NoteKey> keys) {
    var notes = new ArrayList<String>();
    byName(keys)
        .forEach(
            (name, key) -> {
              Path file = folder.resolve(name);
              notes.add(
                  Files.exists(file, LinkOption.NOFOLLOW_LINKS)
                      ? "There was a " + file + " already, which is left as it is."
                      : write(file, key));
            });
    return notes;
  }

  /** Replaces only a file that holds one of the {@code old} keys. Says what it did. */
  static List<String> renew(Path folder, List<NoteKey> old, List<NoteKey> fresh) {
    var notes = new ArrayList<String>();
    byName(fresh)
        .forEach(
            (name, key) -> {
              if (holdsOneOf(old, folder, name)) {
                notes.add(write(folder.resolve(name), key));
              }
            });
    return notes;
  }

  private static Map<String, NoteKey> byName(List<NoteKey> oldestFirst) {
    var newest = new LinkedHashMap<String, NoteKey>();
    for (NoteKey key : oldestFirst) {
      Algorithm kind = key.publicKey().algorithm();
      newest.put(
          kind == Algorithm.ED25519 ? "witness.vkey" : "witness-" + kind.id() + ".vkey", key);
    }
    return newest;
  }

  private static boolean holdsOneOf(List<NoteKey> keys, Path folder, String name) {
    try {
      return keys.contains(KeyArgument.read(name, folder));
    } catch (MalformedException e) {
      return false;
    }
  }

  private static String write(Path file, NoteKey key) {
    try {
      DurableFiles.publish(file, (key + "\n").getBytes(UTF_8));
      return "The " + key.publicKey().algorithm().id() + " key is also in " + file + ".";
    } catch (IOException e) {
      return "Cannot write " + file + ": " + DurableFiles.reason(e) + ".";
    }
  }
}
