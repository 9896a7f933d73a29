package dev.onlooker.witness.store;

import dev.onlooker.witness.Sealer;
import dev.onlooker.witness.StoreException;
import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.vault.Vault;
import dev.onlooker.witness.wire.Internal;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.Optional;

/**
 * A data folder opened beside its node, which may be running. It takes no lock, and so gives out
 * nothing that could cosign.
 */
@Internal
public record GuestFolder(Database database, Sealer sealer, List<NoteKey> keys)
    implements AutoCloseable {
  public static GuestFolder open(
      Path folder, Optional<Postgres> shared, String name, Optional<Vault> vault, Instant now) {
    try {
      KeyFile file = DataFolder.readKeys(folder);
      var sealer = new Sealer(name, file.keys().stream().map(key -> key.at(now, vault)).toList());
      Database database =
          StoreIdentity.open(
              shared.isPresent() ? shared.get() : DataFolder.existingStore(folder), file.storeId());
      database.beAGuest();
      return new GuestFolder(
          database,
          sealer,
          file.keys().stream().map(key -> NoteKey.forWitness(name, key.publicKey())).toList());
    } catch (IOException e) {
      throw new StoreException("cannot open " + folder + ": " + DurableFiles.reason(e), e);
    }
  }

  @Override
  public void close() {
    database.close();
  }
}
