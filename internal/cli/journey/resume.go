package journey

import (
	"fmt"
	"regexp"

	"github.com/cosmos/cosmos-sdk/client/flags"
)

const resumeFlag = "resume"

var plainWord = regexp.MustCompile(`^\w[\w.-]*$`)

// accountArgument names an account in a command that the user may paste: by its key, if a shell would
// read that name as it is.
func accountArgument(key, address string) string {
	if plainWord.MatchString(key) {
		return key
	}
	return address
}

// resumeCommand returns the command line that follows a crossing or a burn again.
func resumeCommand(name string, id any, account string) string {
	return fmt.Sprintf("wowd %s --%s %v --%s %s", name, resumeFlag, id, flags.FlagFrom, account)
}

// recipientResumeCommand is resumeCommand for the recipient of a pool's bridge, who needs no key.
func recipientResumeCommand(id any, recipient string) string {
	return fmt.Sprintf("wowd cross --%s %v --to %s", resumeFlag, id, recipient)
}

// setResumeHint records which crossing or burn to tell the user to resume, should the user leave.
func (j *journey) setResumeHint(id any) {
	j.setResumeCommand(resumeCommand(j.Cmd.Name(), id, accountArgument(j.Conn.FromName, j.Conn.FromAddress.String())))
}

func (j *journey) setResumeCommand(line string) {
	j.leaveMessage.Store(new("It goes on without this command. To follow it: " + line))
}

// checkResume refuses the arguments and flags that --resume would ignore. Without --resume, it requires
// the arguments.
func (j *journey) checkResume(arguments int, terms ...string) error {
	if !j.Given(resumeFlag) {
		if len(j.Args) < arguments {
			return fmt.Errorf("wrong number of arguments: `wowd %s --help` has examples, and `wowd status ACCOUNT` shows what there is to resume", j.Cmd.Name())
		}
		return nil
	}
	if len(j.Args) > 0 {
		return fmt.Errorf("--%s takes no arguments: the terms are on the chain", resumeFlag)
	}
	for _, flag := range append(terms, "again", flags.FlagGenerateOnly, flags.FlagDryRun) {
		if j.Given(flag) {
			return fmt.Errorf("--%s does not go with --%s: the terms are on the chain", flag, resumeFlag)
		}
	}
	return nil
}
