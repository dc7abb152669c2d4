//go:build long && unix

package deploy

import (
	"crypto/rand"
	"fmt"
	"os/exec"
	"testing"

	"github.com/armp/armp/internal/testkit"
)

// apiServer is a kube-apiserver on loopback. It admits and stores objects, but has no node to run a pod on.
type apiServer struct{ kubeconfig string }

func startAPIServer(t *testing.T) apiServer {
	etcd, peer := "http://127.0.0.1:"+freePort(t), "http://127.0.0.1:"+freePort(t)
	start(t, tool(t, "etcd", "--data-dir="+t.TempDir(), "--listen-client-urls="+etcd, "--advertise-client-urls="+etcd,
		"--listen-peer-urls="+peer, "--initial-advertise-peer-urls="+peer, "--initial-cluster=default="+peer))

	own, port, token := newCertificate(t), freePort(t), rand.Text()
	certFile, keyFile := fileWith(t, own.cert), fileWith(t, own.key)
	start(t, tool(t, "kube-apiserver", "--etcd-servers="+etcd,
		"--bind-address=127.0.0.1", "--advertise-address=127.0.0.1", "--secure-port="+port,
		"--endpoint-reconciler-type=none", "--service-cluster-ip-range=10.96.0.0/24",
		"--tls-cert-file="+certFile, "--tls-private-key-file="+keyFile,
		"--token-auth-file="+fileWith(t, token+",admin,admin,system:masters"), "--authorization-mode=RBAC",
		"--service-account-issuer=test", "--service-account-key-file="+keyFile, "--service-account-signing-key-file="+keyFile))

	api := apiServer{fileWith(t, fmt.Sprintf(`
apiVersion: v1
kind: Config
clusters: [{name: test, cluster: {server: "https://127.0.0.1:%s", certificate-authority: %q}}]
users: [{name: test, user: {token: %q}}]
contexts: [{name: test, context: {cluster: test, user: test}}]
current-context: test
`, port, certFile, token))}
	testkit.Eventually(t, func() error {
		_, err := try(tool(t, "kubectl", "--kubeconfig="+api.kubeconfig, "get", "--raw=/readyz"))
		return err
	})
	return api
}

type namespace struct {
	t     *testing.T
	flags []string
}

// restrictedNamespace also warns, because enforcing alone lets a Deployment of bad pods through.
func (api apiServer) restrictedNamespace(t *testing.T, name string) namespace {
	n := namespace{t, []string{"--kubeconfig=" + api.kubeconfig, "--namespace=" + name}}
	run(t, n.kubectl("create", "namespace", name))
	run(t, n.kubectl("label", "namespace", name, "pod-security.kubernetes.io/enforce=restricted", "pod-security.kubernetes.io/warn=restricted"))
	run(t, n.kubectl("create", "serviceaccount", "default")) // No controller is there to do it.
	return n
}

func (n namespace) kubectl(args ...string) *exec.Cmd {
	return tool(n.t, "kubectl", append(args, n.flags...)...)
}

func (n namespace) helm(args ...string) *exec.Cmd {
	return tool(n.t, "helm", append(args, n.flags...)...)
}

// release runs a helm command on the release armp.
func (n namespace) release(command string, flags ...string) string {
	n.t.Helper()
	return run(n.t, n.helm(append([]string{command, "armp", chart}, flags...)...))
}

func (n namespace) get(object string) node {
	n.t.Helper()
	return parse(n.t, run(n.t, n.kubectl("get", object, "--output=yaml")))[0]
}

// admit offers the server all that the chart renders, hooks included, and counts a warning as a refusal.
func (n namespace) admit(flags ...string) error {
	_, err := try(n.kubectl("create", "--dry-run=server", "--validate=strict", "--warnings-as-errors",
		"--filename="+fileWith(n.t, n.release("template", flags...))))
	return err
}
