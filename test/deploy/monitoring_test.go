//go:build long && unix

package deploy

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.yaml.in/yaml/v3"
)

func TestAlertsSelectWhatTheServiceMonitorYields(t *testing.T) {
	objects := renderRelease(t, "estate", "--values=testdata/extras.yaml")
	monitor, service := objects["ServiceMonitor/estate-armp"], objects["Service/estate-armp"]
	assert.Subset(t, service.at("metadata.labels").value, monitor.at("spec.selector.matchLabels").value)
	assert.Equal(t, service.text("spec.ports.0.name"), monitor.text("spec.endpoints.0.port"))

	spec := objects["PrometheusRule/estate-armp"].at("spec")
	require.NotEmpty(t, spec.at("groups").items())
	for _, group := range spec.at("groups").items() {
		for _, rule := range group.at("rules").items() {
			query := rule.text("expr")
			assert.Contains(t, query, "job=")
			assert.Equal(t, strings.Count(query, "job="), strings.Count(query, `job="estate-armp",namespace="kaa"`), query)
		}
	}
	rules, err := yaml.Marshal(spec.value)
	require.NoError(t, err)
	run(t, tool(t, "promtool", "check", "rules", fileWith(t, string(rules))))
}

func TestDashboardIsOfferedUnchanged(t *testing.T) {
	dashboard := render(t, "--set=grafanaDashboard.enabled=true")["ConfigMap/armp-dashboard"]
	assert.Equal(t, "1", dashboard.text("metadata.labels.grafana_dashboard"))
	assert.Equal(t, map[string]any{"armp.json": readFile(t, chart+"/files/dashboard.json")}, dashboard.at("data").value)
}
