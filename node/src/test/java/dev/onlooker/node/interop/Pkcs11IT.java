package dev.onlooker.node.interop;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.onlooker.node.Api;
import dev.onlooker.node.Processes;
import dev.onlooker.node.TestNode;
import dev.onlooker.node.demo.SampleLog;
import dev.onlooker.witness.HeadFormat;
import dev.onlooker.witness.note.Note;
import dev.onlooker.witness.wire.Json;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Assumptions;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class Pkcs11IT {
  private static final Path MODULE = Path.of("/usr/lib/softhsm/libsofthsm2.so");

  @TempDir Path temp;

  private static Path p11KitProxy() throws IOException {
    try (Stream<Path> architectures = Files.list(Path.of("/usr/lib"))) {
      return architectures
          .map(folder -> folder.resolve("p11-kit-proxy.so"))
          .filter(Files::exists)
          .findFirst()
          .orElseGet(() -> Assumptions.abort("needs Debian's p11-kit-modules"));
    }
  }

  /** p11-kit's proxy exports only {@code C_GetFunctionList}, and finds SoftHSM by itself. */
  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void cosignsAndRotatesWithKeysThatNeverLeaveSoftHsm(boolean throughP11Kit) throws Exception {
    Interop.require();
    Path module = throughP11Kit ? p11KitProxy() : MODULE;
    assumeTrue(Files.exists(MODULE), "needs Debian's softhsm2");
    SampleLog log = TestNode.sampleLog("log", HeadFormat.CHECKPOINT, 5);
    Path settings =
        Files.writeString(
            temp.resolve("softhsm2.conf"),
            "directories.tokendir = " + Files.createDirectory(temp.resolve("tokens")) + "\n");
    try (var processes = new Processes(temp)) {
      processes.environment.putAll(
          Map.of("SOFTHSM2_CONF", settings.toString(), "ONLOOKER_PKCS11_PIN", "4321"));
      processes.run(
          Processes.require("softhsm2-util"),
          "--init-token",
          "--free",
          "--label",
          "witness",
          "--pin",
          "1234",
          "--so-pin",
          "5678");
      for (String label : List.of("01", "02")) {
        processes.run(
            Processes.require("pkcs11-tool"),
            "--module",
            MODULE,
            "--pin",
            "1234",
            "--keypairgen",
            "--key-type",
            "EC:edwards25519",
            "--label",
            "key" + label,
            "--id",
            label);
      }
      Object[] init = {
        "init",
        "w",
        "--name",
        "w",
        "--listen",
        "127.0.0.1:0",
        "--pkcs11-module",
        module,
        "--pkcs11-token",
        "witness",
        "--key",
        "key01"
      };
      assertThat(processes.onlooker(init).awaitOutput("(.*)\n")).endsWith("refused the PIN");

      processes.environment.put("ONLOOKER_PKCS11_PIN", "1234");
      assertThat(processes.onlooker(init).exitCode()).isZero();
      Files.writeString(
          temp.resolve("w/onlooker.yaml"),
          "logs:\n" + TestNode.pushing(log),
          StandardOpenOption.APPEND);
      assertThat(
              processes
                  .onlooker("rotate-key", "--config", "w/onlooker.yaml", "--key", "key02")
                  .exitCode())
          .isZero();
      Api api = processes.onlooker("run", "--config", "w/onlooker.yaml").awaitApi();
      api.push(log, "", 0, 5).join();

      assertThat(
              Note.parse(api.get("/" + log.log().id() + "/checkpoint").body().toArray())
                  .signers(api.keys()))
          .hasSize(2);
      assertThat(Json.parse(Files.readString(temp.resolve("w/data/keys.json"))).path("keys"))
          .filteredOn(key -> key.path("type").asText().equals("ed25519"))
          .hasSize(2)
          .noneMatch(key -> key.has("seed"));
      assertThat(Files.readString(temp.resolve("w/onlooker.yaml")))
          .contains("pin: '${ONLOOKER_PKCS11_PIN}'");
    }
  }
}
