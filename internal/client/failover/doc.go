// Package failover lets an agent use several source nodes and several host nodes as one of each.
//
// A health check covers every node, and runs concurrently with the agent's rounds. The node in use is
// kept until something is wrong with it. Hosts chooses among host nodes and Sources among source nodes.
package failover
