package dev.onlooker.node.cli.setup;

import dev.onlooker.node.config.Address;
import dev.onlooker.node.config.LogConfig;
import dev.onlooker.node.config.VaultConfig;
import dev.onlooker.witness.crypto.Algorithm;
import java.util.List;

/** The configuration file that {@code init} writes. */
final class ConfigTemplate {
  private static final String UNATTENDED =
      """
      # How the operators of logs can reach you. It is shown in public.
      # contact: ops@example.org
      # This node's address as others see it, for /about and for the links in alerts.
      # publicUrl: https://witness.example.org
      # A URL that the node calls while it is well, so that you hear when it is not.
      # heartbeat: { url: "https://heartbeat.example/onlooker", every: 1m }
      """;

  private static final String EXAMPLE =
      """
      # Add the logs to witness. With no type and url, a log only pushes its heads.
      # logs:
      #   - origin: example.com/log
      #     key: log.vkey # a vkey or a PEM public key, or a file that holds one
      #     type: tiles
      #     url: https://example.com/log
      #     poll: 30s

      # Where to send alerts; try it with "onlooker alerts test".
      # alerts:
      #   - { type: webhook, url: "https://hooks.example/onlooker" }

      # To read the logs' entries, audit them, and be told of those that concern you.
      # entries: new
      # watchlist:
      #   - domain: .example.org

      # To acknowledge alerts and change logs while the node runs.
      # admin: { listen: "127.0.0.1:7381" }
      """;

  private ConfigTemplate() {}

  static String write(
      String name, Address listen, KeyOptions.Existing existing, List<LogConfig> logs) {
    var yaml = new StringBuilder();
    yaml.append("name: %s\nlisten: %s\n".formatted(scalar(name), scalar(listen)));
    yaml.append("data: data # keys and store; relative paths start at this file's folder\n");
    List<String> kinds =
        existing.keys().stream().map(key -> key.publicKey().algorithm().id()).distinct().toList();
    if (kinds.contains(Algorithm.ML_DSA_44.id())) {
      yaml.append("cosign: ").append(kinds).append('\n');
    }
    existing
        .vault()
        .ifPresent(vault -> yaml.append("signer:\n  ").append(signer(vault)).append('\n'));
    yaml.append('\n').append(UNATTENDED);
    yaml.append('\n').append(logs.isEmpty() ? EXAMPLE : "logs:\n");
    for (LogConfig log : logs) {
      yaml.append("  - origin: ").append(scalar(log.origin())).append("\n    key:\n");
      log.log().keys().forEach(key -> yaml.append("      - ").append(scalar(key)).append('\n'));
      yaml.append(log.disabled() ? "    disabled: true\n" : "");
    }
    return yaml.toString();
  }

  private static String signer(VaultConfig vault) {
    return vault instanceof VaultConfig.Token token
        ? "pkcs11: { module: %s, token: %s, pin: '${%s}' }"
            .formatted(scalar(token.module()), scalar(token.label()), KeyOptions.PIN_VARIABLE)
        : "sshAgent: " + scalar(((VaultConfig.Agent) vault).socket());
  }

  /** An imported origin is a stranger's text, so it must not be able to name a variable. */
  private static String scalar(Object value) {
    String text = value.toString().replace("${", "$${");
    return text.matches("(?!null$)[\\w/]([\\w./:+=-]*[\\w=])?")
        ? text
        : "'" + text.replace("'", "''") + "'";
  }
}
