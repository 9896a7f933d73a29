package dev.onlooker.node.feature;

import dev.onlooker.node.config.Config;
import dev.onlooker.node.config.ConfigException;
import dev.onlooker.node.config.VaultConfig;
import dev.onlooker.witness.Cosigner;
import dev.onlooker.witness.crypto.Signer;
import dev.onlooker.witness.store.DataFolder;
import dev.onlooker.witness.store.Database;
import dev.onlooker.witness.store.History;
import dev.onlooker.witness.store.SqlHeadStore;
import dev.onlooker.witness.vault.Vault;
import dev.onlooker.witness.wire.MalformedException;
import dev.onlooker.witness.wire.NativeLibraries;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The witness's identity: its keys, together with the store of what they have cosigned. */
public final class StoreFeature implements Feature {
  private static final Logger LOG = LoggerFactory.getLogger(StoreFeature.class);

  private final DataFolder data;
  private final Optional<Vault> vault;
  private final Cosigner cosigner;
  private final History history;
  private final SqlHeadStore heads;
  private final Set<String> overQuota = ConcurrentHashMap.newKeySet();

  public StoreFeature(Environment env) {
    Config config = env.config();
    data = DataFolder.open(config.data(), config.store());
    env.onStop(data::close);
    NativeLibraries.flawOfTemporaryFolder()
        .ifPresent(
            flaw ->
                LOG.info(
                    "the temporary folder {}, so native libraries need another; TMPDIR can name"
                        + " one",
                    flaw));
    vault = config.signer().map(VaultConfig::open);
    try {
      cosigner = data.cosigner(config.name(), config.cosign(), vault, env.clock().instant());
    } catch (MalformedException e) {
      throw new ConfigException("name: " + e.getMessage());
    }
    history = new History(data.database(), config.keeping().bytesPerLog(), this::warnOfQuota);
    heads =
        new SqlHeadStore(
            data.database(),
            config.limits().waitingCommits(),
            Optional.of(history).filter(kept -> !config.keeping().heads().isZero()));
    data.database().onCommit(env.metrics()::committed);
  }

  private void warnOfQuota(String origin) {
    if (overQuota.add(origin)) {
      LOG.warn(
          "{}: its history has reached retention.bytesPerLog, so its oldest heads go before"
              + " retention.heads is up",
          origin);
    }
  }

  public Database database() {
    return data.database();
  }

  public SqlHeadStore heads() {
    return heads;
  }

  /** The key by which a bastion knows this witness. */
  public Signer tlsSigner() {
    return data.tlsSigner(vault);
  }

  public History history() {
    return history;
  }

  public Cosigner cosigner() {
    return cosigner;
  }

  public DataFolder folder() {
    return data;
  }
}
