package dev.onlooker.node.bench;

import dev.onlooker.node.Ports;
import dev.onlooker.node.interop.GoTools;
import dev.onlooker.witness.crypto.PemKeys;
import dev.onlooker.witness.crypto.SigningKey;
import dev.onlooker.witness.note.NoteKey;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/**
 * Starts other projects' witnesses, each with its store on the rig's disk and synced at each
 * commit.
 */
record Rivals(Rig rig) {
  /**
   * witnessctl must be beside it. Its key can only be in an ssh-agent, which ends with this
   * process.
   */
  Server litewitness(Path binary) throws Exception {
    Path database = rig.folder.resolve("litewitness.db");
    Path key = rig.folder.resolve("litewitness.key");
    Path socket = rig.folder.resolve("agent");
    run(
        binary.resolveSibling("witnessctl"),
        "pull-logs",
        "-db",
        database,
        "-source",
        rig.list(Fleet.NETWORK_LIST));
    run("ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", key);
    Process agent =
        Server.spawn(List.of("ssh-agent", "-D", "-a", socket), rig.folder.resolve("agent.log"));
    while (agent.isAlive() && Files.notExists(socket)) {
      Thread.sleep(10);
    }
    run("env", "SSH_AUTH_SOCK=" + socket, "ssh-add", key);
    int port = Ports.free();
    return Server.start(
        "litewitness",
        List.of(
            binary,
            "-db",
            database,
            "-name",
            "lite",
            "-ssh-agent",
            socket,
            "-key",
            run("ssh-keygen", "-l", "-f", key).split(" ", -1)[1],
            "-listen",
            "127.0.0.1:" + port),
        rig.folder.resolve("litewitness.log"),
        port,
        "/",
        List.of(NoteKey.forWitness("lite", PemKeys.read(Files.readString(key)).publicKey())));
  }

  Server omniwitness(Path binary, int databaseConnections) throws Exception {
    String name = "omniwitness-" + databaseConnections;
    SigningKey key = SigningKey.generate();
    int port = Ports.free();
    return Server.start(
        name,
        List.of(
            binary,
            "--listen",
            "127.0.0.1:" + port,
            "--metrics_listen",
            "",
            "--db_file",
            rig.folder.resolve(name + ".db"),
            "--db_max_conns",
            databaseConnections,
            "--additional_logs",
            rig.list(Fleet.OMNIWITNESS_LIST),
            "--private_key_path",
            Files.writeString(rig.folder.resolve(name + ".key"), GoTools.signerKey(name, key))),
        rig.folder.resolve(name + ".log"),
        port,
        "/",
        List.of(NoteKey.forWitness(name, key.publicKey())));
  }

  private String run(Object... command) throws Exception {
    Path log = rig.folder.resolve("command.log");
    if (Server.spawn(List.of(command), log).waitFor() != 0) {
      throw new IOException(command[0] + " failed: " + Files.readString(log));
    }
    return Files.readString(log);
  }
}
