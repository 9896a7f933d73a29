package dev.onlooker.node.config;

import static org.assertj.core.api.Assertions.assertThat;

import dev.onlooker.witness.crypto.SigningKey;
import dev.onlooker.witness.note.NoteKey;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class RestartChangesTest {
  private static final String REQUIRED = "name: w\nlisten: 7380\ndata: data\n";
  private static final NoteKey KEY = NoteKey.forWitness("v", SigningKey.generate().publicKey());
  private static final List<String> NEED_RESTART =
      """
      store: postgresql://u@db.example/w
      cosign: [ed25519, ml-dsa-44]
      signer: { sshAgent: agent }
      tls: { cert: c.pem, key: k.pem }
      bastion: { addresses: 'b.example:443' }
      cluster: { listen: 5701, members: 'localhost:5702' }
      peers: { url: 'https://p.example', key: KEY }
      witnesses: KEY
      policy: policy
      alerts: [{ type: webhook, url: 'https://a.example', secret: s }, { type: script, command: x }]
      admin: { listen: 7381 }
      limits: { fetchTimeout: 1s }
      contact: ops@example.org
      publicUrl: https://w.example
      heartbeat: { url: 'https://h.example' }
      trustedProxies: 10.0.0.1
      timestamps: { url: 'https://t.example' }
      retention: { heads: 1d }
      http: { ratePerHost: 1 }
      """
          .replace("KEY", KEY.toString())
          .lines()
          .toList();

  @TempDir Path temp;

  private Config read(String text) throws IOException {
    Files.writeString(temp.resolve("policy"), "quorum none\n");
    return Config.read(Files.writeString(temp.resolve("onlooker.yaml"), text), Map.of());
  }

  @Test
  void namesTheOneSettingThatChanged() throws Exception {
    Config atStart = read(REQUIRED);
    for (String line : NEED_RESTART) {
      assertThat(read(REQUIRED + line).changesNeedingRestart(atStart))
          .containsExactly(line.substring(0, line.indexOf(':')));
    }
    assertThat(read("name: x\nlisten: 1\ndata: d\n").changesNeedingRestart(atStart))
        .containsExactly("name", "listen", "data");
  }

  @Test
  void namesNothingWhenOnlyLogsChanged() throws Exception {
    String all = REQUIRED + String.join("\n", NEED_RESTART) + "\n";

    assertThat(
            read(all + "grace: 1h\nlogLists: logs.txt\nlogs: { origin: a, key: " + KEY + " }")
                .changesNeedingRestart(read(all)))
        .isEmpty();
  }
}
