package dev.onlooker.node;

import dev.onlooker.witness.CosignedHead;
import dev.onlooker.witness.StoreException;
import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.note.SignatureLine;
import dev.onlooker.witness.store.DataFolder;
import dev.onlooker.witness.store.DurableFiles;
import dev.onlooker.witness.store.OwnKey;
import dev.onlooker.witness.wire.MalformedException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.List;

/** A new witness's folder: its configuration file, a data folder beside it, and its public keys. */
public record Home(Path configFile, List<NoteKey> keys) {
  /**
   * Makes new keys and an empty store, and writes {@code configuration}. It never overwrites.
   *
   * @throws StoreException if anything is there already, or cannot be written
   */
  public static Home create(Path folder, String name, String configuration)
      throws MalformedException {
    return create(folder, name, configuration, List.of(), List.of());
  }

  /** The same for keys that exist already, and the heads that they have cosigned. */
  public static Home create(
      Path folder, String name, String configuration, List<OwnKey> keys, List<CosignedHead> heads)
      throws MalformedException {
    SignatureLine.requireName(name);
    Path file = folder.resolve("onlooker.yaml");
    if (Files.exists(file, LinkOption.NOFOLLOW_LINKS)) {
      throw new StoreException(
          file + " already exists, and is never overwritten; choose another folder");
    }
    try (DataFolder data = DataFolder.create(folder.resolve("data"), keys, heads)) {
      Files.writeString(file, configuration, StandardOpenOption.CREATE_NEW);
      return new Home(
          file,
          data.keys().stream().map(key -> NoteKey.forWitness(name, key.publicKey())).toList());
    } catch (IOException e) {
      throw new StoreException("cannot write " + file + ": " + DurableFiles.reason(e), e);
    }
  }
}
