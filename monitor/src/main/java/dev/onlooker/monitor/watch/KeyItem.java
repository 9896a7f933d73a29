package dev.onlooker.monitor.watch;

import dev.onlooker.monitor.entries.source.EntryFormat;
import dev.onlooker.witness.wire.Bytes;
import java.util.List;

/**
 * A public key: a certificate's, or a signer's in Rekor or Sigsum.
 *
 * @param spkis the SubjectPublicKeyInfo of each key in the item's file
 */
public record KeyItem(String written, List<Bytes> spkis) implements WatchItem {
  public KeyItem {
    spkis = spkis.stream().map(spki -> Bytes.of(SubjectKeys.canonical(spki.toArray()))).toList();
  }

  @Override
  public boolean canMatch(EntryFormat format) {
    return switch (format) {
      case CT, REKOR, ANY -> true;
      case SIGSUM -> spkis.stream().anyMatch(spki -> SubjectKeys.isEd25519(spki.toArray()));
      case SUMDB -> false;
    };
  }
}
