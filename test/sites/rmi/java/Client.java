import com.openexchange.admin.rmi.dataobjects.*;
import com.openexchange.admin.rmi.exceptions.AbstractAdminRmiException;
import com.openexchange.admin.user.copy.rmi.OXUserCopyInterface;
import java.io.*;
import java.nio.charset.StandardCharsets;
import java.rmi.*;
import java.rmi.dgc.*;
import java.rmi.registry.*;
import java.rmi.server.ObjID;
import java.util.*;
import sun.rmi.server.UnicastRef;
import sun.rmi.transport.DGCImpl_Stub;
import sun.rmi.transport.LiveRef;
import sun.rmi.transport.tcp.TCPEndpoint;

/**
 * Calls the registry at the host and port of its arguments. Each line of input is a command with its arguments, separated
 * by tabs, and gets one line of output. A dash stands for null.
 */
public class Client {
    private final String host;
    private final int port;
    private final Registry registry;
    private OXUserCopyInterface service;

    private Client(String host, int port) throws RemoteException {
        this.host = host;
        this.port = port;
        registry = LocateRegistry.getRegistry(host, port);
    }

    public static void main(String[] args) throws IOException {
        Client client = new Client(args[0], Integer.parseInt(args[1]));
        BufferedReader in = new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
        PrintStream out = new PrintStream(System.out, true, StandardCharsets.UTF_8);
        for (String line; (line = in.readLine()) != null; ) {
            try {
                out.println(client.run(line.split("\t", -1)));
            } catch (Exception thrown) {
                out.println(describe(thrown).replace('\n', ' '));
            }
        }
    }

    private Object run(String[] words) throws Exception {
        switch (words[0]) {
            case "lookup":
                return service = (OXUserCopyInterface) registry.lookup(words[1]);
            case "list":
                return Arrays.toString(registry.list());
            case "rebind":
                registry.rebind(words[1], service);
                return "done";
            case "unbind":
                registry.unbind(words[1]);
                return "done";
            case "lease":
                return lease();
            default:
                return copy(words[1], words[2], words[3], words[4], words[5], words[6]);
        }
    }

    /** The JVM takes and returns leases by itself, but hides how that went. This uses the same stub. */
    private long lease() throws RemoteException {
        LiveRef reference = new LiveRef(new ObjID(ObjID.DGC_ID), new TCPEndpoint(host, port), false);
        DGC collector = new DGCImpl_Stub(new UnicastRef(reference));
        ObjID[] objects = { new ObjID() };
        Lease lease = collector.dirty(objects, 1, new Lease(new VMID(), 1000));
        collector.clean(objects, 2, new VMID(), false);
        return lease.getValue();
    }

    private String copy(String who, String from, String to, String login, String password, String extra) throws Exception {
        User copy = service.copyUser(user(who, extra), context(from), context(to), credentials(login, password));
        return "User " + Arrays.asList(copy.id, copy.name, copy.userAttributes, copy.extensions, copy.extensionsok, copy.unset_members);
    }

    private static User user(String who, String extra) {
        if (who.equals("-")) return null;
        User user = new OwnUser();
        if (who.matches("\\d+")) user.id = Integer.valueOf(who);
        else if (!who.isEmpty()) user.name = who;
        // The stream has the extensions first, so the user's own ID and name are references into them.
        user.extensions.put("extra", new Object[] { user, user.id, user.name, extra(extra) });
        return user;
    }

    private static Object extra(String kind) {
        switch (kind) {
            case "large":
                return new byte[8 << 20];
            case "deep":
                Object nested = null;
                for (int level = 0; level < 40; level++) nested = new Object[] { nested };
                return nested;
            case "external":
                return java.time.LocalDate.EPOCH;
            case "varied":
                return new Object[] {
                    new Date(0), Thread.State.NEW, String.class, Locale.ROOT, List.of(1L, 2.0, 'c'),
                    new TreeMap<>(Map.of("key", new HashSet<>(Set.of(true)))), "\0", new long[3][2],
                    new java.math.BigDecimal("1.5"),
                };
            default:
                return null;
        }
    }

    private static Context context(String id) {
        if (id.equals("-")) return null;
        Context context = new Context();
        if (!id.isEmpty()) context.id = Integer.valueOf(id);
        return context;
    }

    private static Credentials credentials(String login, String password) {
        if (login.equals("-")) return null;
        Credentials credentials = new Credentials();
        credentials.login = login;
        credentials.password = password.equals("-") ? null : password;
        return credentials;
    }

    private static String describe(Throwable thrown) {
        String name = thrown.getClass().getSimpleName();
        if (thrown.getCause() != null) return name + " > " + describe(thrown.getCause());
        String id = thrown instanceof AbstractAdminRmiException ? " #" + ((AbstractAdminRmiException) thrown).exceptionId : "";
        return name + ": " + thrown.getMessage() + id;
    }

    /** A subclass such as a provisioning system may have. Its own `id` is not the user's. */
    private static class OwnUser extends User {
        private static final long serialVersionUID = 1L;
        private final String id = "customer 77";
    }
}
