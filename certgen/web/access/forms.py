"""The forms about accounts. The gate has checked their tokens; names and passwords are checked as stored."""

from flask_wtf import FlaskForm
from wtforms import BooleanField, PasswordField, SelectField, StringField
from wtforms.validators import EqualTo

from certgen.errors import InputError
from certgen.lab.accounts.roles import Role

_ROLES = [role.value for role in Role]


class Form(FlaskForm):
    def check(self) -> None:
        if not self.validate():
            raise InputError(" ".join(message for field in self for message in field.errors))


class SignIn(Form):
    name = StringField(default="")
    password = PasswordField(default="")


class NewPassword(Form):
    password = PasswordField(default="")
    again = PasswordField(validators=[EqualTo("password", "The two passwords differ. Type both again.")])


class OwnPassword(NewPassword):
    current = PasswordField(default="")


class Particulars(Form):
    full_name = StringField(default="")
    role = SelectField(choices=_ROLES)


class NewAccount(Particulars, NewPassword):
    name = StringField(default="")


class Rule(Form):
    two_people = BooleanField()
